fn main() -> std::process::ExitCode {
    codegen::main()
}
