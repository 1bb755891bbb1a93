use crate::support::VIEWER;
use crate::support::show::assert_lines;

#[test]
fn h0_has_five_nodes() {
    let nodes = [
        "Label{}@1",
        "Viewer{}@2(f=Label{}@1)",
        "Label{disposed}@1",
        "Viewer{}@2(f=Label{disposed}@1)",
        "Viewer{}@1(f=null)",
    ];
    assert_lines(VIEWER.show_h0(), &nodes);
}

#[test]
fn the_error_is_a_viewer_of_a_disposed_label() {
    assert_lines(VIEWER.show_error_heaps(), &["IllegalStateException in Viewer{}(f=Label{disposed})"]);
}

#[test]
fn clients_cannot_call_a_label() {
    let methods = ["new Viewer()", "Viewer.run()", "Viewer.done()", "Viewer.set(Label)", "new Label()"];
    assert_lines(VIEWER.methods.iter().map(|method| method.id.clone()), &methods);
}

#[test]
fn constructors() {
    assert_lines(VIEWER.show_mappings("new Viewer()"), &["=> returns new0 new0:Viewer{}(f=null)"]);
    assert_lines(VIEWER.show_mappings("new Label()"), &["=> returns new0 new0:Label{}"]);
}

#[test]
fn run_changes_nothing() {
    let rows = [
        "callee:Viewer{}(f=null) => returns",
        "callee:Viewer{}(f=scope0) scope0:Label{} => returns",
        "callee:Viewer{}(f=scope0) scope0:Label{disposed} => fails IllegalStateException",
    ];
    assert_lines(VIEWER.show_mappings("Viewer.run()"), &rows);
}

/// No row ends in "and others": the label's other viewers keep it.
#[test]
fn done_disposes_of_the_label() {
    let rows = [
        "callee:Viewer{}(f=null) => returns",
        "callee:Viewer{}(f=scope0) scope0:Label{} => returns scope0:Label{disposed}",
        "callee:Viewer{}(f=scope0) scope0:Label{disposed} => fails IllegalStateException",
    ];
    assert_lines(VIEWER.show_mappings("Viewer.done()"), &rows);
}

#[test]
fn set_disposes_of_the_old_label() {
    let rows = [
        "callee:Viewer{}(f=null) arg0:Label{} => returns callee:Viewer{}(f=arg0)",
        "callee:Viewer{}(f=null) arg0:Label{disposed} => returns callee:Viewer{}(f=arg0)",
        "callee:Viewer{}(f=scope0) scope0:Label{} arg0:Label{} \
         => returns callee:Viewer{}(f=arg0) scope0:Label{disposed}",
        "callee:Viewer{}(f=scope0) scope0:Label{} arg0:Label{disposed} \
         => returns callee:Viewer{}(f=arg0) scope0:Label{disposed}",
        "callee:Viewer{}(f=arg0) arg0:Label{} => returns arg0:Label{disposed}",
        // The paper has one row for these three.
        "callee:Viewer{}(f=arg0) arg0:Label{disposed} => fails IllegalStateException",
        "callee:Viewer{}(f=scope0) scope0:Label{disposed} arg0:Label{} => fails IllegalStateException",
        "callee:Viewer{}(f=scope0) scope0:Label{disposed} arg0:Label{disposed} => fails IllegalStateException",
        // The paper's client never passes null.
        "callee:Viewer{}(f=null) arg0=null => returns",
        "callee:Viewer{}(f=scope0) scope0:Label{} arg0=null => returns callee:Viewer{}(f=null) scope0:Label{disposed}",
        "callee:Viewer{}(f=scope0) scope0:Label{disposed} arg0=null => fails IllegalStateException",
    ];
    assert_lines(VIEWER.show_mappings("Viewer.set(Label)"), &rows);
}
