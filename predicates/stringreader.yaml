format: 1
description: StringReader, up to JDK 23
package: java.io
guess: false
classes:
  StringReader:
    predicates:
      closed: str == null
errors: [IOException]
