package control;

/** Has nested loops, mutual recursion, a converted exception, a clone and an argument that may be itself. */
public class Maze implements Cloneable {
    private boolean lost;
    private int steps;

    private void check() {
        if (lost) throw new UnsupportedOperationException();
    }

    public void look() {
        try {
            check();
        } catch (UnsupportedOperationException cause) {
            throw new IllegalStateException("lost", cause);
        }
    }

    public void lookTwice() {
        RuntimeException failure = null;
        for (int round = 0; round < 2; round++) {
            try {
                look();
            } catch (RuntimeException e) {
                failure = e;
            }
        }
        if (failure != null) throw failure;
    }

    /** The second round finds what the first one stored. */
    public void followThread() {
        class Mark {
            boolean seen;
        }
        Mark mark = new Mark();
        Mark[] trail = new Mark[1];
        for (int round = 0; round < 2; round++) {
            if (trail[0] != null) trail[0].seen = true;
            trail[0] = mark;
        }
        lost = !mark.seen;
    }

    public void wander(int turn) {
        rows:
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                try {
                    if (column == turn) continue rows;
                    if (row == turn) break rows;
                    steps++;
                } finally {
                    lost = !lost;
                }
            }
        }
    }

    public void descend(int depth) {
        if (depth <= 0 || depth > 5) {
            lost = true;
        } else {
            climb(depth - 1);
            look();
        }
    }

    private void climb(int depth) {
        try {
            descend(depth);
        } finally {
            if (depth == 2) lost = false;
        }
    }

    public Maze copy() throws CloneNotSupportedException {
        return (Maze) clone();
    }

    public void confuse(Maze other) {
        other.lost = true;
        look();
    }
}
