package judge;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Finds the classes and fields that a spec names. */
final class Names {
    private static final List<Class<?>> PRIMITIVES = List.of(
        boolean.class, byte.class, char.class, short.class, int.class, long.class, float.class, double.class);

    private Names() {
    }

    static Optional<Class<?>> load(String binaryName) {
        try {
            return Optional.of(Class.forName(binaryName, false, Names.class.getClassLoader()));
        } catch (ClassNotFoundException | NoClassDefFoundError absent) {
            return Optional.empty();
        }
    }

    static Class<?> require(String binaryName) {
        return load(binaryName).orElseThrow(() -> new IllegalArgumentException("no class " + binaryName));
    }

    /** The class and all above it, nearest first. */
    static Set<Class<?>> ancestry(Class<?> type) {
        Set<Class<?>> all = new LinkedHashSet<>(List.of(type));
        if (type.getSuperclass() != null) all.addAll(ancestry(type.getSuperclass()));
        for (Class<?> implemented : type.getInterfaces()) all.addAll(ancestry(implemented));
        return all;
    }

    static List<Class<?>> enclosing(Class<?> type) {
        return Stream.<Class<?>>iterate(type, outer -> outer != null, Class::getEnclosingClass).toList();
    }

    static Optional<Field> field(Class<?> type, String name) {
        return fields(type).filter(field -> field.getName().equals(name)).findFirst();
    }

    private static Stream<Field> fields(Class<?> type) {
        return ancestry(type).stream().flatMap(owner -> Arrays.stream(owner.getDeclaredFields()));
    }

    /** The class that `written` means in a condition of `scope`. */
    static Optional<Class<?>> type(Class<?> scope, String written) {
        if (written.equals("super")) return Optional.ofNullable(scope.getSuperclass());
        List<Class<?>> near = new ArrayList<>(enclosing(scope));
        near.addAll(ancestry(scope));
        fields(scope).forEach(field -> near.add(field.getType()));

        List<String> prefixes = new ArrayList<>();
        for (Class<?> known : near) {
            prefixes.add(known.getName() + "$");
            prefixes.add(known.getPackageName() + ".");
            if (known.getEnclosingClass() != null) prefixes.add(known.getEnclosingClass().getName() + "$");
        }
        prefixes.addAll(List.of("", "java.lang."));
        Stream<Class<?>> primitives = PRIMITIVES.stream().filter(type -> type.getName().equals(written));
        Stream<Class<?>> classes = prefixes.stream().flatMap(prefix -> nested(prefix + written).stream());
        return Stream.concat(primitives, classes).findFirst();
    }

    /** Reads the last dots as `$` until a class is found. */
    private static Optional<Class<?>> nested(String name) {
        int dot = name.lastIndexOf('.');
        if (dot < 0) return load(name);
        return load(name).or(() -> nested(name.substring(0, dot) + "$" + name.substring(dot + 1)));
    }
}
