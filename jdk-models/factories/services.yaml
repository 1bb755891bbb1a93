# Methods that return a new object, which a provider of a service makes.
# `through` is the provider's method. If a DPI has it, the object is as that method returns it.
format: 1
factories:
  java.sql.DriverManager.getConnection: {service: java.sql.Driver, through: connect}
  javax.sql.DataSource.getConnection: {service: java.sql.Driver, through: connect}
