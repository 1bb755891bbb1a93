package packages;

import java.util.ArrayList;
import java.util.List;

/** What the methods of one class can use, and random code over it. Nothing recurs, and every loop ends. */
final class Scope {
    final List<Variable> variables = new ArrayList<>();
    /** Statements that call the methods written so far. */
    final List<String> calls = new ArrayList<>();
    private final Dice dice;
    private int locals;

    Scope(Dice dice) {
        this.dice = dice;
    }

    String test() {
        Variable variable = dice.pick(variables);
        return variable.test(dice, peerOf(variable));
    }

    /** A statement that throws in some states. */
    String guard() {
        String condition = dice.oneIn(4) ? test() + dice.pick(" && ", " || ") + test() : test();
        String exception = dice.pick("IllegalStateException", "IllegalStateException", "UnsupportedOperationException");
        return "if (" + condition + ") throw new " + exception + "();";
    }

    /** Statements that nest up to `depth` deep. */
    String block(int depth) {
        return "{ " + dice.some(1, 2, () -> statement(depth)) + " }";
    }

    String statement(int depth) {
        return switch (dice.below(depth == 0 ? 7 : 12)) {
            case 0 -> guard();
            case 1, 2 -> calls.isEmpty() ? update() : dice.pick(calls);
            case 7, 8 -> "if (" + test() + ") " + block(depth - 1) + dice.some(0, 1, () -> " else " + block(depth - 1));
            case 9 -> loop(depth - 1);
            case 10 -> attempt(depth - 1) + " catch (IllegalStateException e" + locals++ + ") " + block(depth - 1);
            case 11 -> attempt(depth - 1) + " finally { " + update() + " }";
            default -> update();
        };
    }

    String update() {
        Variable variable = dice.pick(variables);
        return variable.update(dice, peerOf(variable));
    }

    private String loop(int depth) {
        String condition = dice.some(0, 1, () -> " && " + test());
        return "for (int %1$s = 0; %1$s < %2$d%3$s; %1$s++) ".formatted("i" + locals++, 1 + dice.below(3), condition)
            + block(depth);
    }

    private String attempt(int depth) {
        return "try { " + guard() + " " + statement(depth) + " }";
    }

    private Variable peerOf(Variable variable) {
        return dice.pick(variables.stream().filter(peer -> peer.kind() == variable.kind()).toList());
    }
}
