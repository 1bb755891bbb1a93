# Numbers, strings and the methods of every object.
format: 1
models:
  java.lang.System.identityHashCode: &harmless {throws: [], modifies: [], keeps: false, calls-back: false}
  java.lang.System.nanoTime: *harmless
  java.lang.System.currentTimeMillis: *harmless
  java.lang.Thread.currentThread: &never-null {throws: [], modifies: [], ensures: result != null, keeps: false, calls-back: false}

  java.lang.Object.equals: &only-reads {modifies: [], keeps: false, calls-back: false}
  java.lang.Object.hashCode: *only-reads
  java.lang.Object.toString: *only-reads

  java.lang.Class.cast:
    throws: [{exception: ClassCastException, when: arg0 != null, may: true}]
    ensures: result == arg0
    keeps: false
    calls-back: false
  java.lang.Class.isInstance: *harmless

  java.lang.Math.min(II)I: &min
    throws: []
    ensures: result <= arg0 && result <= arg1 && (result == arg0 || result == arg1)
  java.lang.Math.min(JJ)J: *min
  java.lang.Math.max(II)I: &max
    throws: []
    ensures: result >= arg0 && result >= arg1 && (result == arg0 || result == arg1)
  java.lang.Math.max(JJ)J: *max

  java.lang.Boolean.valueOf(Z)Ljava/lang/Boolean;: *never-null
  java.lang.Boolean.booleanValue: *harmless
  java.lang.Byte.valueOf(B)Ljava/lang/Byte;: *never-null
  java.lang.Byte.byteValue: *harmless
  java.lang.Character.valueOf(C)Ljava/lang/Character;: *never-null
  java.lang.Character.charValue: *harmless
  java.lang.Short.valueOf(S)Ljava/lang/Short;: *never-null
  java.lang.Short.shortValue: *harmless
  java.lang.Integer.valueOf(I)Ljava/lang/Integer;: *never-null
  java.lang.Integer.intValue: *harmless
  java.lang.Long.valueOf(J)Ljava/lang/Long;: *never-null
  java.lang.Long.longValue: *harmless
  java.lang.Float.valueOf(F)Ljava/lang/Float;: *never-null
  java.lang.Float.floatValue: *harmless
  java.lang.Double.valueOf(D)Ljava/lang/Double;: *never-null
  java.lang.Double.doubleValue: *harmless

  java.lang.String.length:
    throws: []
    modifies: []
    ensures: result >= 0 && result == this.length
  java.lang.String.isEmpty:
    throws: []
    modifies: []
    ensures: result == (this.length == 0)
  java.lang.String.equals:
    throws: []
    modifies: []
    ensures: (arg0 == this => result) && (result => arg0 != null)
    keeps: false
    calls-back: false
  java.lang.String.valueOf: *only-reads
  java.lang.String.valueOf(Z)Ljava/lang/String;: *never-null
  java.lang.String.valueOf(C)Ljava/lang/String;: *never-null
  java.lang.String.valueOf(I)Ljava/lang/String;: *never-null
  java.lang.String.valueOf(J)Ljava/lang/String;: *never-null
  java.lang.String.valueOf(F)Ljava/lang/String;: *never-null
  java.lang.String.valueOf(D)Ljava/lang/String;: *never-null

  java.lang.StringBuilder.<init>: *only-reads
  java.lang.StringBuilder.<init>()V: *harmless
  java.lang.StringBuilder.<init>(I)V:
    throws:
      - {exception: NegativeArraySizeException, when: arg0 < 0}
  java.lang.StringBuilder.<init>(Ljava/lang/String;)V:
    throws:
      - {exception: NullPointerException, when: arg0 == null}
    keeps: false
    calls-back: false
  java.lang.StringBuilder.toString: *never-null
  java.lang.StringBuilder.append: {ensures: result == this, keeps: false, calls-back: false}
  java.lang.StringBuilder.append(Ljava/lang/String;)Ljava/lang/StringBuilder;: &appends
    throws: []
    ensures: result == this
    keeps: false
    calls-back: false
  java.lang.StringBuilder.append(Z)Ljava/lang/StringBuilder;: *appends
  java.lang.StringBuilder.append(C)Ljava/lang/StringBuilder;: *appends
  java.lang.StringBuilder.append(I)Ljava/lang/StringBuilder;: *appends
  java.lang.StringBuilder.append(J)Ljava/lang/StringBuilder;: *appends
  java.lang.StringBuilder.append(F)Ljava/lang/StringBuilder;: *appends
  java.lang.StringBuilder.append(D)Ljava/lang/StringBuilder;: *appends

  java.lang.Comparable.compareTo: *only-reads
  java.util.Comparator.compare: *only-reads

  java.lang.invoke.VarHandle.*: &reflects {reflects: true, calls-back: false}
  jdk.internal.misc.Unsafe.*: *reflects
  sun.misc.Unsafe.*: *reflects
  java.util.concurrent.atomic.AtomicIntegerFieldUpdater.*: *reflects
  java.util.concurrent.atomic.AtomicLongFieldUpdater.*: *reflects
  java.util.concurrent.atomic.AtomicReferenceFieldUpdater.*: *reflects
