mod private_z3;

fn main() {
    private_z3::link();
}
