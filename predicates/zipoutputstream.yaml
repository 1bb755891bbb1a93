format: 1
description: ZipOutputStream and its current entry
package: java.util.zip
guess: false
classes:
  ZipOutputStream:
    predicates:
      closed: closed
      finished: finished
      inEntry: current != null
errors: [java.io.IOException]
samples:
  java.io.OutputStream: {new: java.io.ByteArrayOutputStream}
