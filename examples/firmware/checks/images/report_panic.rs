//! A panic fails the check, and says where.

#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    cortex_m_semihosting::heprintln!("{}", info);
    checks::exit(Err(()))
}
