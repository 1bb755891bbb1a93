package packages;

import java.util.ArrayList;
import java.util.List;

/** A random class, while it is written. */
final class Draft {
    /** The public methods without a result that every class has. */
    static final List<String> COMMANDS = List.of("a", "b", "c");

    final String name;
    private final Dice dice;
    private final Scope scope;
    private final List<Variable> fields = new ArrayList<>();
    private final List<String> members = new ArrayList<>();

    Draft(String name, Dice dice) {
        this.name = name;
        this.dice = dice;
        scope = new Scope(dice);
        for (int count = 1 + dice.below(2); count > 0; count--) {
            Variable field = new Variable(dice.pick(List.of(Variable.Kind.values())), "f" + fields.size());
            fields.add(field);
            scope.variables.add(field);
            add(field.declaration(dice));
        }
    }

    void add(String member) {
        members.add(member);
    }

    /** Lets the methods use the fields of the object in a reference. */
    void see(String reference, Draft target) {
        target.fields.forEach(field -> scope.variables.add(field.behind(reference)));
    }

    /** Lets the methods call those of the object in a reference. */
    void call(String reference) {
        COMMANDS.forEach(command -> scope.calls.add(reference + "." + command + "();"));
    }

    /** A statement for this class that changes what it sees. */
    String update() {
        return scope.update();
    }

    /** A statement for another class that changes a field of this one. */
    String updateThrough(String reference) {
        Variable field = dice.pick(fields).behind(reference);
        return field.update(dice, field);
    }

    /** Adds a method that may test and change the state before it runs `ending`. */
    void addMethod(String header, String ending) {
        add(header + " { " + dice.some(0, 1, () -> scope.statement(0)) + " " + ending + " }");
    }

    /** Adds the commands, a private helper of theirs, and the observer `isReady`. */
    void addBehaviour() {
        add("private void help() " + scope.block(1));
        scope.calls.add("help();");
        for (String command : COMMANDS) {
            add("public void " + command + "() { " + dice.some(0, 1, scope::guard) + " " + scope.statement(2) + " }");
        }
        add("public boolean isReady() { return " + scope.test() + "; }");
    }

    String source() {
        return "public class " + name + " {\n    " + String.join("\n    ", members) + "\n}\n";
    }
}
