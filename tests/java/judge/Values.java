package judge;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;

/** Random arguments: mostly plausible, at times on the edge. None is an object of a tracked class. */
final class Values {
    private static final List<Long> EDGES = List.of(
        -1L, -1L, -2L, 4L, 7L, 10L, 11L, 127L, 128L, 256L, 65_536L, (long) Integer.MAX_VALUE, (long) Integer.MIN_VALUE);
    private static final int MAX_DEPTH = 3;

    private final Plan plan;
    private final Random random;
    private final Set<Throwable> planted = Collections.newSetFromMap(new IdentityHashMap<>());
    private int depth;

    Values(Plan plan, Random random) {
        this.plan = plan;
        this.random = random;
    }

    <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    boolean oneIn(int odds) {
        return random.nextInt(odds) == 0;
    }

    /** Whether one of the proxies threw this. */
    boolean isPlanted(Throwable thrown) {
        return planted.contains(thrown);
    }

    Object any(Class<?> type) {
        if (type.isPrimitive()) return primitive(type);
        return oneIn(12) ? null : foreign(type);
    }

    /** An object of this type, or null if none can be made. */
    Object foreign(Class<?> type) {
        if (depth == MAX_DEPTH) return null;
        depth++;
        Object made = make(type);
        depth--;
        return plan.tracks(made) ? null : made;
    }

    private Object primitive(Class<?> type) {
        long number = oneIn(5) ? pick(EDGES) : pick(List.of(0L, 0L, 0L, 1L, 1L, 2L, 3L));
        return switch (type.getName()) {
            case "boolean" -> oneIn(2);
            case "byte" -> (byte) number;
            case "short" -> (short) number;
            case "char" -> oneIn(2) ? 'a' : (char) number;
            case "int" -> (int) number;
            case "long" -> oneIn(20) ? pick(List.of(Long.MAX_VALUE, Long.MIN_VALUE)) : number;
            case "float" -> oneIn(10) ? Float.NaN : number / 2f;
            case "double" -> oneIn(10) ? Double.NaN : number / 2d;
            default -> null;
        };
    }

    private Object make(Class<?> type) {
        if (type.isArray()) return array(type.getComponentType());
        if (type == String.class && Databases.URL != null) return pick(Databases.SQL);
        if (type == Pattern.class) return Pattern.compile(pick(List.of("a+", "(a)|(?<b>b)", "a*", "")));
        if (type == ZipEntry.class) return new ZipEntry("e" + random.nextInt(8));
        if (type == Date.class) return new Date(random.nextInt(2) * Long.MAX_VALUE / 4);
        // TreeMap trusts what these say of their size.
        if (type == SortedMap.class) return new ConcurrentSkipListMap<>(Map.of(0, 1, 2, 3));
        if (type == SortedSet.class) return new ConcurrentSkipListSet<>(Set.of(0, 2));
        if (type.isEnum()) return pick(Arrays.asList(type.getEnumConstants()));
        if (type == Object.class) return oneIn(8) ? proxy(Comparable.class) : oneIn(8) ? "a" : random.nextInt(3);
        List<Object> stock = stock().filter(type::isInstance).filter(object -> !plan.tracks(object)).toList();
        if (type.isInterface() && !type.isSealed() && (stock.isEmpty() || oneIn(5))) return proxy(type);
        return stock.isEmpty() ? construct(type) : pick(stock);
    }

    private Stream<Object> stock() {
        List<Integer> numbers = random.ints(random.nextInt(4), 0, 3).boxed().toList();
        String text = pick(List.of("", "a", "a b", "1,2\n3"));
        return Stream.of(
            text, new StringBuilder(text), primitive(int.class), primitive(long.class), oneIn(2),
            numbers, new LinkedList<>(numbers), new LinkedHashSet<>(numbers), numbers.iterator(),
            new TreeMap<>(Map.of(0, 1)), new StringReader(text), new StringWriter(),
            new ByteArrayInputStream(new byte[text.length()]), new ByteArrayOutputStream());
    }

    private Object array(Class<?> element) {
        Object array = Array.newInstance(element, random.nextInt(4));
        for (int i = 0; i < Array.getLength(array); i++) Array.set(array, i, any(element));
        return array;
    }

    /** Only the library's own classes are made this way: the JDK's might open files or sockets. */
    private Object construct(Class<?> type) {
        List<Constructor<?>> constructors =
            Arrays.stream(type.getConstructors()).sorted(Comparator.comparing(Constructor::toString)).toList();
        if (constructors.isEmpty() || type.getModule().isNamed() || plan.classes.containsKey(type)) return null;
        Constructor<?> constructor = pick(constructors);
        try {
            return constructor.newInstance(Arrays.stream(constructor.getParameterTypes()).map(this::any).toArray());
        } catch (ReflectiveOperationException refused) {
            return null;
        }
    }

    /** Stands for a lambda or any other implementation. It never calls back. */
    private Object proxy(Class<?> type) {
        boolean throwing = oneIn(3);
        return Proxy.newProxyInstance(Values.class.getClassLoader(), new Class<?>[] {type}, (self, method, given) -> {
            if (throwing && oneIn(2)) throw plant(method);
            return switch (method.getName()) {
                case "toString" -> "proxy";
                case "hashCode" -> 0;
                case "apply" -> method.getReturnType() == Object.class && oneIn(3)
                    ? any(Object[].class)
                    : any(method.getReturnType());
                default -> any(method.getReturnType());
            };
        });
    }

    private Throwable plant(Method method) {
        boolean io = Arrays.asList(method.getExceptionTypes()).contains(IOException.class) && oneIn(2);
        Throwable thrown = io ? new IOException() : oneIn(2) ? new IllegalStateException() : new RuntimeException();
        planted.add(thrown);
        return thrown;
    }

    /** Whether a library is taken to only read what it gets as this type, so that it may get a tracked object. */
    static boolean isReadOnly(Class<?> type) {
        return type.isAssignableFrom(Collection.class);
    }
}
