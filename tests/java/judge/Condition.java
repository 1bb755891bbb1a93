package judge;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Evaluates the conditions of docs/guide/specs.md on live objects. It shares no code with jdpi. */
final class Condition {
    /**
     * A function of `this`, with its static type. Numbers are BigIntegers. A bare name that only the other side
     * of a comparison can resolve, such as an enum constant, has just `unresolved`.
     */
    record Term(Class<?> type, UnaryOperator<Object> function, String unresolved) {
        Term(Class<?> type, UnaryOperator<Object> function) {
            this(type, function, null);
        }

        Object on(Object self) {
            if (unresolved != null) throw new IllegalArgumentException("unknown name " + unresolved);
            return function.apply(self);
        }

        boolean holds(Object self) {
            return Boolean.TRUE.equals(on(self));
        }
    }

    /** The value of a path that runs through null, and of arithmetic on one. */
    private static final Object MISSING = new Object();
    private static final Pattern TOKEN =
        Pattern.compile("'(?:\\\\.|[^'])+'|[\\p{L}\\p{N}_$]+|=>|[=!<>]=|&&|\\|\\||<<|>>|\\S");
    private static final List<List<String>> LOOSEST_FIRST = List.of(
        List.of("=>"), List.of("||"), List.of("&&"), List.of("|"), List.of("^"), List.of("&"), List.of("==", "!="),
        List.of("<", "<=", ">", ">=", "instanceof"), List.of("<<", ">>"), List.of("+", "-"), List.of("*", "/", "%"));

    private final Class<?> scope;
    private final Deque<String> tokens;

    private Condition(Class<?> scope, String text) {
        this.scope = scope;
        tokens = new ArrayDeque<>(TOKEN.matcher(text).results().map(MatchResult::group).toList());
    }

    static Term parse(Class<?> scope, String text) {
        Condition parser = new Condition(scope, text);
        Term term = parser.expression(0);
        if (!parser.tokens.isEmpty()) throw new IllegalArgumentException("cannot read " + text);
        return term;
    }

    private boolean accept(String token) {
        return token.equals(tokens.peek()) && tokens.pop() != null;
    }

    private Term expression(int level) {
        if (level == LOOSEST_FIRST.size()) return unary();
        Term left = expression(level + 1);
        while (!tokens.isEmpty() && LOOSEST_FIRST.get(level).contains(tokens.peek())) {
            String operator = tokens.pop();
            if (operator.equals("instanceof")) {
                left = instanceOf(left);
            } else {
                Term right = expression(operator.equals("=>") ? level : level + 1);
                left = binary(operator, resolve(left, right), resolve(right, left));
            }
        }
        return left;
    }

    private Term instanceOf(Term value) {
        Class<?> type = Names.type(scope, String.join(".", words())).orElseThrow();
        while (accept("[") && accept("]")) type = type.arrayType();
        Class<?> wanted = type;
        return new Term(boolean.class, self -> value.on(self) != MISSING && wanted.isInstance(value.on(self)));
    }

    private Term unary() {
        if (accept("!")) return binary("==", unary(), constant(boolean.class, false));
        if (accept("-")) return binary("-", number(BigInteger.ZERO), unary());
        if (accept("~")) return binary("-", number(BigInteger.ONE.negate()), unary());
        if (accept("+")) return unary();
        if (accept("(")) {
            Term inner = expression(0);
            if (!accept(")")) throw new IllegalArgumentException("a bracket is not closed");
            return inner;
        }
        char first = tokens.element().charAt(0);
        if (first == '\'') return number(character(tokens.pop()));
        return Character.isDigit(first) ? number(literal(tokens.pop())) : path(words());
    }

    private static BigInteger character(String quoted) {
        String text = quoted.substring(1, quoted.length() - 1);
        boolean unicode = text.startsWith("\\u");
        return unicode ? new BigInteger(text.substring(2), 16) : BigInteger.valueOf(text.translateEscapes().charAt(0));
    }

    /** As in Java, a literal that is not decimal gives the bits of an int or a long. */
    private static BigInteger literal(String token) {
        String text = token.toLowerCase(java.util.Locale.ROOT).replace("_", "");
        String digits = text.replace("l", "");
        if (!digits.startsWith("0")) return new BigInteger(digits);
        int radix = digits.startsWith("0x") ? 16 : digits.startsWith("0b") ? 2 : 8;
        BigInteger bits = new BigInteger(radix == 8 ? digits : digits.substring(2), radix);
        return BigInteger.valueOf(text.endsWith("l") ? bits.longValue() : bits.intValue());
    }

    private List<String> words() {
        List<String> words = new ArrayList<>(List.of(tokens.pop()));
        while (accept(".")) words.add(tokens.pop() + (accept("(") && accept(")") ? "()" : ""));
        return words;
    }

    private Term path(List<String> words) {
        for (int used = 1; used <= words.size(); used++) {
            Optional<Term> start = start(words.subList(0, used));
            if (start.isEmpty()) continue;
            Term term = start.get();
            for (String word : words.subList(used, words.size())) term = select(term, word);
            return term;
        }
        return new Term(Object.class, null, String.join(".", words));
    }

    /** A keyword, a field, or a class and one of its fields. */
    private Optional<Term> start(List<String> words) {
        Term self = new Term(scope, object -> object);
        String last = words.get(words.size() - 1);
        List<Class<?>> owners = words.size() == 1
            ? Names.enclosing(scope)
            : Names.type(scope, String.join(".", words.subList(0, words.size() - 1))).stream().toList();
        return switch (words.get(0)) {
            case "this" -> Optional.of(self);
            case "null" -> Optional.of(constant(Object.class, null));
            case "true", "false" -> Optional.of(constant(boolean.class, last.equals("true")));
            default -> owners.stream().flatMap(owner -> Names.field(owner, last).stream()).findFirst()
                .map(field -> read(self, field));
        };
    }

    private static Term resolve(Term term, Term peer) {
        if (term.unresolved() == null) return term;
        return select(constant(peer.type(), null), term.unresolved().replaceAll(".*\\.", ""));
    }

    private static Term select(Term object, String name) {
        if (object.type().isArray() && name.equals("length")) {
            return through(object, int.class, array -> BigInteger.valueOf(Array.getLength(array)));
        }
        if (name.endsWith("()")) return observe(object, name.replace("()", ""));
        return read(object, Names.field(object.type(), name)
            .orElseThrow(() -> new IllegalArgumentException(object.type() + " has no field " + name)));
    }

    private static Term observe(Term object, String name) {
        Method method = Arrays.stream(object.type().getMethods())
            .filter(it -> it.getName().equals(name) && it.getParameterCount() == 0).findFirst().orElseThrow();
        return through(object, method.getReturnType(), holder -> {
            try {
                Object answer = method.invoke(holder);
                return answer instanceof Number number ? BigInteger.valueOf(number.longValue()) : answer;
            } catch (ReflectiveOperationException denied) {
                throw new IllegalStateException(denied);
            }
        });
    }

    private static Term read(Term object, Field field) {
        field.setAccessible(true);
        UnaryOperator<Object> get = holder -> {
            try {
                boolean numeric = field.getType().isPrimitive() && field.getType() != boolean.class;
                return numeric ? BigInteger.valueOf(field.getLong(holder)) : field.get(holder);
            } catch (IllegalAccessException denied) {
                throw new IllegalStateException(denied);
            }
        };
        boolean isStatic = Modifier.isStatic(field.getModifiers());
        return isStatic ? new Term(field.getType(), get) : through(object, field.getType(), get);
    }

    private static Term through(Term object, Class<?> type, UnaryOperator<Object> get) {
        return new Term(type, self -> {
            Object holder = object.on(self);
            return holder == null || holder == MISSING ? MISSING : get.apply(holder);
        });
    }

    private static Term binary(String operator, Term left, Term right) {
        if (left.type() == boolean.class) {
            return new Term(boolean.class, self -> logic(operator, left.holds(self), right.holds(self)));
        }
        boolean isTest = List.of("==", "!=", "<", "<=", ">", ">=").contains(operator);
        BinaryOperator<Object> apply = left.type().isPrimitive()
            ? (a, b) -> arithmetic(operator, (BigInteger) a, (BigInteger) b)
            : (a, b) -> (a == b) == operator.equals("==");
        return new Term(isTest ? boolean.class : long.class, self -> {
            Object a = left.on(self);
            Object b = right.on(self);
            return a == MISSING || b == MISSING ? MISSING : apply.apply(a, b);
        });
    }

    private static boolean logic(String operator, boolean a, boolean b) {
        return switch (operator) {
            case "=>" -> !a || b;
            case "||", "|" -> a || b;
            case "&&", "&" -> a && b;
            case "==" -> a == b;
            case "!=", "^" -> a != b;
            default -> throw new IllegalArgumentException(operator + " on booleans");
        };
    }

    private static Object arithmetic(String operator, BigInteger a, BigInteger b) {
        return switch (operator) {
            case "==" -> a.equals(b);
            case "!=" -> !a.equals(b);
            case "<" -> a.compareTo(b) < 0;
            case "<=" -> a.compareTo(b) <= 0;
            case ">" -> a.compareTo(b) > 0;
            case ">=" -> a.compareTo(b) >= 0;
            case "+" -> a.add(b);
            case "-" -> a.subtract(b);
            case "*" -> a.multiply(b);
            case "/" -> b.signum() == 0 ? b : a.divide(b);
            case "%" -> b.signum() == 0 ? b : a.remainder(b);
            case "&" -> a.and(b);
            case "|" -> a.or(b);
            case "^" -> a.xor(b);
            case "<<" -> a.shiftLeft(b.intValueExact());
            case ">>" -> a.shiftRight(b.intValueExact());
            default -> throw new IllegalArgumentException(operator + " on numbers");
        };
    }

    private static Term number(BigInteger value) {
        return constant(long.class, value);
    }

    private static Term constant(Class<?> type, Object value) {
        return new Term(type, self -> value);
    }
}
