//! Reports what the images measured under QEMU. Each line of input is `name|ours|peer|peer name|unit`.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let mut report = benches::Report::default();
    for line in std::io::stdin().lines() {
        let line = line?;
        let [name, ours, peer, peer_name, unit] = line.split('|').collect::<Vec<_>>()[..] else {
            return Err(format!("expected five fields, got {line:?}").into());
        };
        report.add(name, ours.parse()?, peer.parse()?, peer_name, unit);
    }
    report.print();
    Ok(())
}
