format: 1
description: BufferedReader
package: java.io
guess: false
classes:
  BufferedReader:
    predicates:
      closed: in == null
      buffered: nextChar < nChars
      marked: markedChar >= 0
errors: [IOException]
samples:
  Reader: {new: StringReader, with: [text]}
