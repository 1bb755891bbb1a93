package judge;

import java.lang.invoke.MethodType;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TimerTask;
import judge.Condition.Term;

/**
 * What to observe and what to call. It holds nothing of a DPI's heaps or mappings. Its lines have tabs between words:
 *
 * <pre>
 * class      NAME
 * predicate  NAME OWNER TEXT                 (of the last class; TEXT is read in the class OWNER)
 * reference  NAME OWNER                      (likewise)
 * method     ID CLASS NAME DESCRIPTOR CALLEE (CALLEE is empty if the method has no tracked callee)
 * parameter  INDEX ACCEPTS_FOREIGN           (of the last method)
 * </pre>
 */
final class Plan {
    record Tracked(Map<String, Term> predicates, Map<String, Term> references) {
    }

    /** `roles` has the index of each tracked parameter, and whether it takes foreign objects. */
    record Entry(String id, Class<?> owner, Executable code, Class<?> callee, Map<Integer, Boolean> roles) {
    }

    final Map<Class<?>, Tracked> classes = new LinkedHashMap<>();
    final List<Entry> entries = new ArrayList<>();
    /** Of a driver's hundreds of methods, the few that make objects or change their state. */
    final List<Entry> pivotal = new ArrayList<>();

    Plan(List<String> lines) throws NoSuchMethodException {
        Tracked last = null;
        for (String line : lines) {
            String[] words = line.split("\t", -1);
            switch (words[0]) {
                case "class" -> {
                    last = new Tracked(new LinkedHashMap<>(), new LinkedHashMap<>());
                    classes.put(Names.require(words[1]), last);
                }
                case "predicate" -> last.predicates().put(words[1], Condition.parse(Names.require(words[2]), words[3]));
                case "reference" -> last.references().put(words[1], Condition.parse(Names.require(words[2]), words[1]));
                case "method" -> {
                    Class<?> owner = Names.require(words[2]);
                    Class<?> callee = words[5].isEmpty() ? null : Names.require(words[5]);
                    entries.add(new Entry(words[1], owner, find(owner, words[3], words[4]), callee, new HashMap<>()));
                }
                case "parameter" ->
                    entries.get(entries.size() - 1).roles().put(Integer.valueOf(words[1]), Boolean.valueOf(words[2]));
                default -> throw new IllegalArgumentException("cannot read " + line);
            }
        }
        entries.stream().filter(entry -> Databases.URL != null && Databases.isPivotal(entry.code())).forEach(pivotal::add);
    }

    boolean tracks(Object object) {
        return object != null && classes.containsKey(classOf(object));
    }

    /** The judge's own subclass of an abstract class counts as that class. */
    static Class<?> classOf(Object object) {
        return object instanceof Task ? TimerTask.class : object.getClass();
    }

    static final class Task extends TimerTask {
        @Override
        public void run() {
        }
    }

    private static Executable find(Class<?> owner, String name, String descriptor) throws NoSuchMethodException {
        MethodType type = MethodType.fromMethodDescriptorString(descriptor, Plan.class.getClassLoader());
        if (owner == TimerTask.class && name.equals("<init>")) return Task.class.getDeclaredConstructor();
        Executable code = name.equals("<init>")
            ? owner.getDeclaredConstructor(type.parameterArray())
            : Arrays.stream(owner.getMethods())
                .filter(method -> method.getName().equals(name) && typeOf(method).equals(type))
                .findFirst().orElseThrow(() -> new NoSuchMethodException(owner.getName() + "." + name + descriptor));
        code.setAccessible(true);
        return code;
    }

    static MethodType typeOf(Method method) {
        return MethodType.methodType(method.getReturnType(), method.getParameterTypes());
    }
}
