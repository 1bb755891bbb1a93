# Copying and creating arrays. Where JDKs test in different orders, an exception is listed twice:
# first as possible, and later as certain.
format: 1
models:
  java.lang.System.arraycopy:
    throws:
      - exception: NullPointerException
        when: arg0 == null || arg2 == null
      # The JVM compares the arrays' types before the bounds, and each element's type after them.
      - exception: ArrayStoreException
        may: true
        when: >
          !(arg0 == arg2 && arg0 instanceof Object[])
          && !(arg0 instanceof byte[] && arg2 instanceof byte[])
          && !(arg0 instanceof char[] && arg2 instanceof char[])
          && !(arg0 instanceof int[] && arg2 instanceof int[])
      - exception: ArrayIndexOutOfBoundsException
        when: arg1 < 0 || arg3 < 0 || arg4 < 0 || arg1 + arg4 > arg0.length || arg3 + arg4 > arg2.length
    keeps: false
    calls-back: false

  java.util.Arrays.copyOf:
    throws:
      - &maybe-negative {exception: NegativeArraySizeException, when: arg1 < 0, may: true}
      - &no-original {exception: NullPointerException, when: arg0 == null}
      - &negative {exception: NegativeArraySizeException, when: arg1 < 0}
    ensures: &has-length result != null && result.length == arg1
    fresh: true
    keeps: false
    calls-back: false

  java.util.Arrays.copyOf([Ljava/lang/Object;ILjava/lang/Class;)[Ljava/lang/Object;:
    throws:
      - {exception: NullPointerException, when: arg2 == null}
      - *maybe-negative
      - *no-original
      - *negative
      - ArrayStoreException
    ensures: *has-length
    fresh: true
    keeps: false
    calls-back: false

  # `to - from` may overflow, either way.
  java.util.Arrays.copyOfRange:
    throws:
      - &maybe-reversed {exception: IllegalArgumentException, when: arg1 > arg2 || arg2 - arg1 > Integer.MAX_VALUE, may: true}
      - *no-original
      - &outside {exception: ArrayIndexOutOfBoundsException, when: arg1 < 0 || arg1 > arg0.length}
      - &reversed {exception: IllegalArgumentException, when: arg1 > arg2 && arg2 - arg1 >= Integer.MIN_VALUE}
    ensures: &has-range result != null && (arg1 <= arg2 => result.length == arg2 - arg1)
    fresh: true
    keeps: false
    calls-back: false

  java.util.Arrays.copyOfRange([Ljava/lang/Object;IILjava/lang/Class;)[Ljava/lang/Object;:
    throws:
      - *maybe-reversed
      - {exception: NullPointerException, when: arg0 == null || arg3 == null}
      - *outside
      - *reversed
      - ArrayStoreException
    ensures: *has-range
    fresh: true
    keeps: false
    calls-back: false

  java.lang.reflect.Array.newInstance(Ljava/lang/Class;I)Ljava/lang/Object;:
    throws:
      - {exception: NullPointerException, when: arg0 == null}
      - *negative
      # For void, or more than 255 dimensions.
      - IllegalArgumentException
    ensures: *has-length
    fresh: true
    keeps: false
    calls-back: false
