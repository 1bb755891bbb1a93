package judge;

import static java.util.stream.Collectors.joining;

import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import judge.Plan.Entry;

/** One random sequence of calls from an empty heap. Each step is reported as the JSON that `trace.rs` reads. */
final class Walk {
    private static final int MAX_STEPS = 50;
    private static final int MAX_OBJECTS = 14;

    private final Plan plan;
    private final Values values;
    /** The tracked objects seen so far. An object's position is its identity. */
    private final List<Object> live = new ArrayList<>();
    /** Each walk favours some methods, since deep states need runs of a few that others would undo. */
    private final List<Entry> favoured;
    private Object focus;

    Walk(Plan plan, Random random) {
        this.plan = plan;
        values = new Values(plan, random);
        int odds = values.pick(List.of(1, 2, 3));
        favoured = plan.entries.stream().filter(entry -> values.oneIn(odds)).toList();
    }

    void run(Consumer<String> report) throws ReflectiveOperationException {
        for (int step = 0; step < MAX_STEPS && live.size() < MAX_OBJECTS; step++) {
            boolean stays = focus != null && !values.oneIn(3);
            if (!stays) focus = live.isEmpty() || values.oneIn(live.size() + 3) ? null : values.pick(live);
            List<Entry> choices = callable(favoured);
            if (choices.isEmpty() || values.oneIn(6)) choices = callable(plan.entries);
            if (choices.isEmpty()) continue;
            List<Entry> pivotal = callable(plan.pivotal);
            if (!pivotal.isEmpty() && values.oneIn(2)) choices = pivotal;
            try {
                call(values.pick(choices), report);
            } catch (VirtualMachineError | LinkageError assumedAway) {
                break;
            }
        }
        Databases.disconnect(live);
    }

    private List<Entry> callable(List<Entry> entries) {
        return entries.stream().filter(entry -> entry.callee() == (focus == null ? null : Plan.classOf(focus)))
            .filter(entry -> Databases.URL == null || focus == null || Databases.isStandard(entry.code(), entry.callee()))
            .toList();
    }

    /** It counts as a call to the driver's longest constructor that takes no tracked object. */
    private void connect(Consumer<String> report) {
        focus = Databases.connect();
        Entry constructor = plan.entries.stream()
            .filter(it -> it.code() instanceof Constructor && it.owner() == focus.getClass() && it.roles().isEmpty())
            .max(Comparator.comparing(it -> it.code().getParameterCount())).orElseThrow();
        report.accept(step(constructor, "", Map.of(), "{\"reference\":" + value(focus) + "}"));
    }

    private String step(Entry entry, String shown, Map<String, Object> roles, String exit) {
        return "{\"method\":%s,\"shown\":%s,\"roles\":%s,\"exit\":%s,\"heap\":%s}"
            .formatted(quote(entry.id()), quote(shown), object(roles, this::value), exit, heap());
    }

    private void call(Entry entry, Consumer<String> report) throws ReflectiveOperationException {
        if (focus == null && Databases.URL != null) {
            connect(report);
            return;
        }
        Object receiver = focus;
        if (focus == null && entry.code() instanceof Method method && !Modifier.isStatic(method.getModifiers())) {
            receiver = values.foreign(entry.owner());
            if (receiver == null) return;
        }
        Class<?>[] types = entry.code().getParameterTypes();
        Object[] arguments = IntStream.range(0, types.length)
            .mapToObj(i -> argument(types[i], entry.roles().get(i))).toArray();
        Map<String, Object> roles = new TreeMap<>();
        if (focus != null) roles.put("callee", focus);
        entry.roles().keySet().forEach(i -> roles.put("arg" + i, arguments[i]));
        String shown = Arrays.stream(arguments).map(this::show).collect(joining(", "));

        report.accept(step(entry, shown, roles, invoke(entry, receiver, arguments)));
    }

    /** `acceptsForeign` is null for a parameter that is not tracked. */
    private Object argument(Class<?> type, Boolean acceptsForeign) {
        List<Object> fitting = live.stream().filter(type::isInstance).toList();
        if (acceptsForeign == null) {
            boolean lends = !fitting.isEmpty() && Values.isReadOnly(type) && values.oneIn(type.isInterface() ? 3 : 10);
            return lends ? values.pick(fitting) : values.any(type);
        }
        if (!fitting.isEmpty() && !values.oneIn(3)) return values.pick(fitting);
        return acceptsForeign && !values.oneIn(3) ? values.foreign(type) : null;
    }

    private String invoke(Entry entry, Object receiver, Object[] arguments) throws ReflectiveOperationException {
        try {
            Object result = entry.code() instanceof Constructor<?> constructor
                ? constructor.newInstance(arguments)
                : ((Method) entry.code()).invoke(receiver, arguments);
            if (plan.tracks(result) && values.oneIn(2)) focus = result;
            Class<?> type = entry.code() instanceof Method method ? method.getReturnType() : entry.owner();
            if (type == boolean.class) return "{\"boolean\":" + result + "}";
            return type.isPrimitive() ? "\"plain\"" : "{\"reference\":" + value(result) + "}";
        } catch (InvocationTargetException wrapper) {
            Throwable thrown = wrapper.getCause();
            if (thrown instanceof VirtualMachineError || thrown instanceof LinkageError) throw (Error) thrown;
            String classes = array(Names.ancestry(thrown.getClass()).stream().map(type -> quote(type.getName())));
            return "{\"thrown\":{\"classes\":%s,\"by_library\":%b}}".formatted(classes, isLibrarys(thrown));
        }
    }

    /** Whether it was made in a class of the input, or in a tracked class, one above it or one nested with it. */
    private boolean isLibrarys(Throwable thrown) {
        if (values.isPlanted(thrown) || thrown.getStackTrace().length == 0) return false;
        StackTraceElement top = thrown.getStackTrace()[0];
        return top.getModuleName() == null || plan.classes.keySet().stream()
            .flatMap(type -> Names.ancestry(type).stream())
            .anyMatch(type -> type.getNestHost().getName().equals(top.getClassName().replaceAll("\\$.*", "")));
    }

    /** Reading a reference may find another object, which is then read too. */
    private String heap() {
        List<String> objects = new ArrayList<>();
        for (int i = 0; i < live.size(); i++) {
            Object self = live.get(i);
            Plan.Tracked tracked = plan.classes.get(Plan.classOf(self));
            objects.add("{\"class\":%s,\"state\":%s,\"refs\":%s}".formatted(
                quote(Plan.classOf(self).getName()),
                object(tracked.predicates(), term -> String.valueOf(term.holds(self))),
                object(tracked.references(), term -> value(term.on(self)))));
        }
        return array(objects.stream());
    }

    private String value(Object object) {
        if (!plan.tracks(object)) return object == null ? "\"null\"" : "\"foreign\"";
        return "{\"object\":" + identity(object) + "}";
    }

    private int identity(Object object) {
        for (int i = 0; i < live.size(); i++) {
            if (live.get(i) == object) return i;
        }
        live.add(object);
        return live.size() - 1;
    }

    /** For people. It runs no code of the library. */
    private String show(Object value) {
        if (plan.tracks(value)) return "#" + identity(value);
        if (value instanceof String text) return quote(text);
        boolean plain = value == null || value instanceof Number || value instanceof Boolean;
        return plain ? String.valueOf(value) : value.getClass().getSimpleName();
    }

    private static <T> String object(Map<String, T> members, Function<T, String> json) {
        return members.entrySet().stream()
            .map(member -> quote(member.getKey()) + ":" + json.apply(member.getValue()))
            .collect(joining(",", "{", "}"));
    }

    private static String array(Stream<String> items) {
        return items.collect(joining(",", "[", "]"));
    }

    private static String quote(String text) {
        return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n") + '"';
    }
}
