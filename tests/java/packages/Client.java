package packages;

import java.util.ArrayList;
import java.util.List;

/** A class of random walks over a library. Each is a method without branches, with one call to a line. */
final class Client {
    /** A method, with the lines of its first and last calls. */
    record Walk(String method, int first, int last) {
    }

    private static final int WALKS = 8;
    private static final int STEPS = 8;

    final List<Walk> walks = new ArrayList<>();
    private final Library library;
    private final Dice dice;
    private final List<String> lines = new ArrayList<>();
    /** The variables of the current walk. Each starts with the initial of its class. */
    private final List<String> objects = new ArrayList<>();

    Client(Library library, Dice dice) {
        this.library = library;
        this.dice = dice;
        lines.add("public class Client {");
        for (int index = 0; index < WALKS; index++) {
            lines.add("public static void walk" + index + "() {");
            int first = lines.size() + 1;
            objects.clear();
            addRoot();
            for (int step = 0; step < STEPS; step++) {
                addStep();
            }
            walks.add(new Walk("walk" + index, first, lines.size()));
            lines.add("}");
        }
        lines.add("}");
    }

    String source() {
        return String.join("\n", lines) + "\n";
    }

    private void addStep() {
        int choice = dice.below(10);
        if (choice == 0) {
            addRoot();
        } else if (choice <= 2 && library.product != Library.Product.NONE) {
            declare("Product", any("r") + ".make()");
        } else if (choice == 3 && library.helper == Library.Helper.EXPOSED) {
            declare("Helper", any("r") + ".helper()");
        } else if (choice == 4 && library.meddler != Library.Meddler.NONE) {
            lines.add((switch (library.meddler) {
                case STATIC -> "Meddler.run(%s);";
                case OBJECT -> "new Meddler(%s).run();";
                default -> "%s.meddler().run();";
            }).formatted(any("r")));
        } else {
            lines.add(dice.pick(objects) + "." + (dice.oneIn(8) ? "isReady" : dice.pick(Draft.COMMANDS)) + "();");
        }
    }

    private void addRoot() {
        boolean isShared = library.helper == Library.Helper.SHARED;
        if (isShared && (objects.isEmpty() || dice.oneIn(3))) {
            declare("Helper", "new Helper()");
        }
        declare("Root", "new Root(" + (isShared ? any("h") : "") + ")");
    }

    private void declare(String type, String value) {
        String name = Character.toString(Character.toLowerCase(type.charAt(0))) + objects.size();
        lines.add(type + " " + name + " = " + value + ";");
        objects.add(name);
    }

    private String any(String initial) {
        return dice.pick(objects.stream().filter(name -> name.startsWith(initial)).toList());
    }
}
