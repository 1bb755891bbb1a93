format: 1
description: StringReader, from JDK 24, and the reader that Reader.of makes
package: java.io
guess: false
classes:
  StringReader:
    references: [r]
  Reader$2:
    predicates:
      closed: isClosed
entries: [Reader.of]
errors: [IOException]
