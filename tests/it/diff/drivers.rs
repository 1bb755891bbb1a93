//! Two JDBC drivers.

use super::{changes, diff, report};
use crate::support::driver;

#[test]
fn slow_h2_closes_a_result_with_its_statement_and_hsqldb_does_not() {
    let report = report(diff(&driver("newest/hsqldb"), &driver("newest/h2")).arg("--confirm"), 1);
    let message = "`ResultSet.next()` after `Statement.close` was safe, and now fails with SQLException";
    let change = changes(&report).iter().find(|change| change["message"] == message).expect(message);
    assert_eq!([&change["kind"], &change["example"]["status"]], ["breaking", "confirmed"]);
    assert!(change["methods"].as_array().unwrap().len() > 40);
}
