import java.lang.invoke.*;
import java.lang.reflect.*;
import java.util.*;

/**
 * Calls modelled methods on a grid of arguments. Prints a line for each call: class, name, descriptor,
 * receiver, arguments, and the result or "!" and the exception. An object is "class:length:identity".
 */
public class Calls {
    static final Object[] SMALL = {-1, 0, 1, 3};
    static final Object[] OBJECTS = {
        null, "", "ab", new int[2], new byte[1], new char[3], new long[2], new String[2], new Object[] {"a", 1},
    };
    static final Object[] CLASSES = {null, String[].class, Object[].class, void.class};
    static final Map<Object, Integer> IDENTITIES = new IdentityHashMap<>();
    static final StringBuilder OUT = new StringBuilder();

    public static void main(String[] args) throws Exception {
        callAll(System.class, "arraycopy");
        callAll(Arrays.class, "copyOf", "copyOfRange");
        callAll(Array.class, "newInstance");
        callAll(Math.class, "min", "max");
        callAll(String.class, "length", "isEmpty", "equals", "valueOf");
        Method range = Arrays.class.getMethod("copyOfRange", int[].class, int.class, int.class);
        call(range, null, new int[2], -1, Integer.MAX_VALUE);
        call(range, null, new int[2], Integer.MIN_VALUE, 0);
        System.out.print(OUT);
    }

    static void callAll(Class<?> owner, String... names) throws Exception {
        for (Method method : owner.getMethods()) {
            if (!List.of(names).contains(method.getName())) continue;
            Object[] receivers = Modifier.isStatic(method.getModifiers()) ? new Object[1] : new Object[] {"", "ab"};
            for (Object receiver : receivers) fill(method, receiver, new Object[method.getParameterCount()], 0);
        }
    }

    static void fill(Method method, Object receiver, Object[] arguments, int next) throws Exception {
        if (next == arguments.length) {
            call(method, receiver, arguments);
            return;
        }
        Class<?> type = method.getParameterTypes()[next];
        boolean isNumber = type == int.class || type == long.class;
        for (Object value : isNumber ? SMALL : type == Class.class ? CLASSES : OBJECTS) {
            if (!isNumber && (type.isPrimitive() || value != null && !type.isInstance(value))) continue;
            boolean needsArrayClass = method.getName().startsWith("copyOf");
            if (needsArrayClass && value == void.class || type == int[].class && next > 0) continue;
            arguments[next] = value;
            fill(method, receiver, arguments, next + 1);
        }
    }

    static void call(Method method, Object receiver, Object... arguments) throws Exception {
        String descriptor =
            MethodType.methodType(method.getReturnType(), method.getParameterTypes()).toMethodDescriptorString();
        OUT.append(name(method.getDeclaringClass()) + " " + method.getName() + " " + descriptor + " " + show(receiver));
        for (Object argument : arguments) OUT.append(" " + show(argument));
        MethodHandle handle = MethodHandles.publicLookup().unreflect(method).asFixedArity();
        if (receiver != null) handle = handle.bindTo(receiver);
        try {
            OUT.append(" " + show(handle.invokeWithArguments(arguments)) + "\n");
        } catch (Throwable thrown) {
            OUT.append(" !" + name(thrown.getClass()) + "\n");
        }
    }

    static String show(Object value) {
        if (value == null || value instanceof Number) return String.valueOf(value);
        if (value instanceof Boolean flag) return flag ? "1" : "0";
        int length = value instanceof String text ? text.length() : value.getClass().isArray() ? Array.getLength(value) : 0;
        return name(value.getClass()) + ":" + length + ":" + IDENTITIES.computeIfAbsent(value, key -> IDENTITIES.size() + 1);
    }

    static String name(Class<?> type) {
        return type.getName().replace('.', '/');
    }
}
