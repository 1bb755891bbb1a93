package packages;

/** A piece of state: a field, or a path to one. */
record Variable(Kind kind, String path) {
    enum Kind { FLAG, COUNTER, PHASE, TOKEN }

    /** The same field, seen from an object that holds its owner in `reference`. */
    Variable behind(String reference) {
        return new Variable(kind, reference + "." + path);
    }

    String declaration(Dice dice) {
        String type = switch (kind) {
            case FLAG -> "boolean";
            case COUNTER -> "int";
            case PHASE -> "Phase";
            case TOKEN -> "Object";
        };
        return type + " " + path + " = " + constant(dice) + ";";
    }

    String constant(Dice dice) {
        return switch (kind) {
            case FLAG -> dice.pick("false", "true");
            case COUNTER -> dice.pick("0", "1", "2");
            case PHASE -> dice.pick("Phase.NEW", "Phase.OPEN", "Phase.DONE");
            case TOKEN -> dice.pick("null", "new Object()");
        };
    }

    /** `peer` is of the same kind, and may be this one. */
    String test(Dice dice, Variable peer) {
        String operand = !equals(peer) && dice.oneIn(3) ? peer.path : constant(dice);
        return switch (kind) {
            case FLAG -> dice.pick(path, "!" + path);
            case COUNTER -> path + dice.pick(" == ", " != ", " < ", " > ") + operand;
            case PHASE -> path + dice.pick(" == ", " != ") + operand;
            case TOKEN -> path + dice.pick(" == ", " != ") + "null";
        };
    }

    /** `peer` is of the same kind, and may be this one. */
    String update(Dice dice, Variable peer) {
        String assignment = path + " = " + (!equals(peer) && dice.oneIn(3) ? peer.path : constant(dice)) + ";";
        return switch (kind) {
            case FLAG -> dice.pick(assignment, assignment, path + " = !" + peer.path + ";");
            case COUNTER -> dice.pick(assignment, path + "++;", path + "--;");
            case PHASE, TOKEN -> assignment;
        };
    }
}
