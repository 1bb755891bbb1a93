package jdpi.maven;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.StringJoiner;

/** Maven has no JSON library that an extension could use. */
final class Json {
    private Json() {}

    static Map<String, Object> object(String key, Object value) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put(key, value);
        return object;
    }

    /** Anything but a map, a collection or a boolean is written as a string. */
    static String write(Object value) {
        if (value instanceof Map) {
            StringJoiner object = new StringJoiner(",", "{", "}");
            ((Map<?, ?>) value).forEach((key, item) -> object.add(write(key) + ":" + write(item)));
            return object.toString();
        }
        if (value instanceof Collection) {
            StringJoiner array = new StringJoiner(",", "[", "]");
            ((Collection<?>) value).forEach(item -> array.add(write(item)));
            return array.toString();
        }
        return value instanceof Boolean ? value.toString() : quoted(value.toString());
    }

    private static String quoted(String text) {
        StringBuilder quoted = new StringBuilder("\"");
        for (char c : text.toCharArray()) {
            quoted.append(c < ' ' || c == '"' || c == '\\' ? String.format("\\u%04x", (int) c) : String.valueOf(c));
        }
        return quoted.append('"').toString();
    }
}
