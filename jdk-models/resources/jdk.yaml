# The native and opaque calls that acquire a file, a socket or a connection. A method stands for its overloads and
# overrides. All else that must be closed follows from bytecode.
format: 1

# The receiver holds a descriptor afterwards.
into-receiver:
  - java.io.FileInputStream.open0
  - java.io.FileOutputStream.open0
  - java.io.RandomAccessFile.open0
  - java.net.DatagramSocketImpl.create
  - java.net.SocketImpl.create

# The first argument does.
into-argument:
  - java.net.SocketImpl.accept

# The result does. A provider that is chosen at run time makes the system call.
into-result:
  - java.net.URL.openStream
  - java.nio.channels.ServerSocketChannel.accept
  - java.nio.channels.spi.AsynchronousChannelProvider.openAsynchronousServerSocketChannel
  - java.nio.channels.spi.AsynchronousChannelProvider.openAsynchronousSocketChannel
  - java.nio.channels.spi.SelectorProvider.openDatagramChannel
  - java.nio.channels.spi.SelectorProvider.openSelector
  - java.nio.channels.spi.SelectorProvider.openServerSocketChannel
  - java.nio.channels.spi.SelectorProvider.openSocketChannel
  - java.nio.file.FileSystem.newWatchService
  - java.nio.file.spi.FileSystemProvider.newAsynchronousFileChannel
  - java.nio.file.spi.FileSystemProvider.newByteChannel
  - java.nio.file.spi.FileSystemProvider.newDirectoryStream
  - java.nio.file.spi.FileSystemProvider.newFileChannel
  # By the JDBC specification.
  - java.sql.Driver.connect
  - javax.sql.DataSource.getConnection

# The result does, and closing the receiver closes it too. By the JDBC specification.
into-child:
  - java.sql.Connection.createStatement
  - java.sql.Connection.prepareCall
  - java.sql.Connection.prepareStatement

# The same, and the receiver also closes it when it makes the next.
into-only-child:
  - java.sql.Statement.executeQuery
  - java.sql.Statement.getGeneratedKeys
  - java.sql.Statement.getResultSet
