package fixes;

import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;

/** Mistakes that have a fix. `main` prints what each method gives once it is applied. */
final class Fixes {
    private List<String> tags = new ArrayList<>(List.of("", "a", "b"));

    public static void main(String[] arguments) throws SQLException {
        List<String> words = List.of("", "a", "", "b", "c");
        System.out.println(inBraces(new ArrayList<>(words)) + " " + withoutBraces(new ArrayList<>(words)));
        System.out.println(onOneLine(new HashSet<>(List.of(1, 2, 3))) + " " + new Fixes().inAField());
        System.out.println(firstDropped(words) + " " + firstRow("jdbc:h2:mem:"));
    }

    static List<? extends CharSequence> inBraces(ArrayList<? extends CharSequence> names) {
        rounds:
        for (final CharSequence name : names) { // fix
            for (int at = 0; at < name.length(); at++) {
                if (name.charAt(at) != ' ') continue rounds;
            }
            names.remove(name);
        }
        return names;
    }

    static List<String> withoutBraces(List<String> names) {
        String iterator = ")";
        for (String name : names) // fix
            if (name.isEmpty() || name.equals(iterator)) names.remove(name);
        return names;
    }

    static Set<Integer> onOneLine(Set<Integer> sizes) {
        /* größe */ for (Integer size : sizes) { if (size != 2) sizes.remove(size); } // fix
        return sizes;
    }

    List<String> inAField() {
        for (String tag : this.tags) // fix
        {
            if (tag.isEmpty()) this.tags.remove(tag);
        }
        return tags;
    }

    static List<String> firstDropped(List<String> words) {
        List<String> names = new ArrayList<>(words);
        Iterator<String> each = names.iterator();
        each.remove(); // fix
        return names;
    }

    static int firstRow(String url) throws SQLException {
        try (ResultSet rows = DriverManager.getConnection(url).createStatement().executeQuery("VALUES (7)")) {
            return 1 + rows.getInt(1); // fix
        }
    }
}
