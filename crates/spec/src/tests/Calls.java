import java.lang.invoke.*;
import java.lang.reflect.*;
import java.util.*;
import java.util.concurrent.atomic.*;
import java.util.function.Supplier;

/**
 * Calls the methods that its arguments name, as `Class.method`, on a grid of values. Prints a line for each call: class,
 * name, descriptor, whether it changed an argument, the receiver before and after, the arguments, and the result or "!"
 * and the exception. An object is "class:length:identity", where the length of an AtomicBoolean is its value.
 */
public class Calls {
    static final Set<String> READERS = Set.of("equals", "hashCode", "toString", "compareTo", "iterator", "size", "spliterator");
    static boolean changed;
    static final Object SPY = Proxy.newProxyInstance(
        Calls.class.getClassLoader(), new Class<?>[] {Comparable.class, Collection.class}, (self, method, given) -> {
            changed |= !READERS.contains(method.getName());
            return method.getName().equals("compareTo") ? 0 : method.invoke(List.of("a"), given);
        });
    static final Object[] SMALL = {-1, 0, 1, 3};
    static final Object[] OBJECTS = {
        null, "", "ab", new int[2], new byte[1], new char[3], new long[2], new String[2], new Object[] {"a", 1}, SPY,
    };
    static final Object[] CLASSES = {null, String[].class, Object[].class, void.class};
    static final List<Supplier<Object>> RECEIVERS = List.of(
        () -> "", () -> "ab", () -> String.class, StringBuilder::new, Comparator::naturalOrder,
        () -> new ArrayList<>(List.of("a")), () -> new LinkedList<>(List.of("a")), () -> new TreeSet<>(List.of("a")),
        () -> new ArrayDeque<>(List.of("a")), () -> new HashMap<>(Map.of("a", "a")), () -> new TreeMap<>(Map.of("a", "a")),
        AtomicBoolean::new, () -> new AtomicBoolean(true), AtomicReference::new,
        () -> true, () -> (byte) 1, () -> 'a', () -> (short) 1, () -> 1, () -> 1L, () -> 1f, () -> 1d);
    static final Map<Object, Integer> IDENTITIES = new IdentityHashMap<>();
    static final StringBuilder OUT = new StringBuilder();

    public static void main(String[] names) throws Exception {
        for (String name : names) {
            int dot = name.lastIndexOf('.');
            callAll(Class.forName(name.substring(0, dot)), name.substring(dot + 1));
        }
        Method range = Arrays.class.getMethod("copyOfRange", int[].class, int.class, int.class);
        call(range, null, new int[2], -1, Integer.MAX_VALUE);
        call(range, null, new int[2], Integer.MIN_VALUE, 0);
        System.out.print(OUT);
    }

    static void callAll(Class<?> owner, String name) throws Exception {
        for (Executable code : name.equals("<init>") ? owner.getConstructors() : owner.getMethods()) {
            if (code instanceof Method method && (!method.getName().equals(name) || method.isBridge())) continue;
            Object[] arguments = new Object[code.getParameterCount()];
            if (code instanceof Constructor || Modifier.isStatic(code.getModifiers())) {
                fill(code, () -> null, arguments, 0);
                continue;
            }
            for (Supplier<Object> receiver : RECEIVERS) {
                if (owner.isInstance(receiver.get())) fill(code, receiver, arguments, 0);
            }
        }
    }

    static void fill(Executable code, Supplier<Object> receiver, Object[] arguments, int next) throws Exception {
        if (next == arguments.length) {
            call(code, receiver.get(), arguments);
            return;
        }
        Class<?> type = code.getParameterTypes()[next];
        for (Object value : values(type)) {
            if (!type.isPrimitive() && value != null && !type.isInstance(value)) continue;
            boolean needsArrayClass = code.getName().startsWith("copyOf");
            if (needsArrayClass && value == void.class || type == int[].class && next > 0) continue;
            arguments[next] = value;
            fill(code, receiver, arguments, next + 1);
        }
    }

    static Object[] values(Class<?> type) {
        if (type == int.class || type == long.class) return SMALL;
        if (type == boolean.class) return new Object[] {false, true};
        if (type.isPrimitive()) return new Object[] {Array.get(Array.newInstance(type, 1), 0)};
        return type == Class.class ? CLASSES : OBJECTS;
    }

    static void call(Executable code, Object receiver, Object... arguments) throws Exception {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        MethodHandle handle = code instanceof Method method ? lookup.unreflect(method) : lookup.unreflectConstructor((Constructor<?>) code);
        handle = receiver == null ? handle.asFixedArity() : handle.asFixedArity().bindTo(receiver);
        Class<?> resultType = code instanceof Method method ? method.getReturnType() : void.class;
        String before = show(receiver, Object.class);
        String ending;
        changed = false;
        try {
            Object result = handle.invokeWithArguments(arguments);
            if (code instanceof Constructor) receiver = result;
            ending = show(result, resultType);
        } catch (Throwable thrown) {
            ending = "!" + name(thrown.getClass());
        }
        OUT.append(String.join(" ", name(code.getDeclaringClass()), code instanceof Method ? code.getName() : "<init>",
            MethodType.methodType(resultType, code.getParameterTypes()).toMethodDescriptorString(),
            changed ? "1" : "0", before, show(receiver, Object.class)));
        for (int i = 0; i < arguments.length; i++) OUT.append(" " + show(arguments[i], code.getParameterTypes()[i]));
        OUT.append(" " + ending + "\n");
    }

    static String show(Object value, Class<?> type) {
        if (value == null || type == void.class) return "null";
        if (type == boolean.class) return (Boolean) value ? "1" : "0";
        if (type.isPrimitive()) return value instanceof Number number ? String.valueOf(number.longValue()) : "0";
        int length = value instanceof String text ? text.length()
            : value instanceof AtomicBoolean flag ? (flag.get() ? 1 : 0)
            : value.getClass().isArray() ? Array.getLength(value) : 0;
        String name = value == SPY ? "java/util/Collection" : name(value.getClass());
        return name + ":" + length + ":" + IDENTITIES.computeIfAbsent(value, key -> IDENTITIES.size() + 1);
    }

    static String name(Class<?> type) {
        return type.getName().replace('.', '/');
    }
}
