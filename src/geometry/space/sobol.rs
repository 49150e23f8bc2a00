//! Scrambled Sobol points in double precision, as many as are asked for.

/// The generator's length; further blocks are scrambled anew.
const BLOCK: usize = 1 << 16;
/// The generator gives 23 bits; random bits follow, so that sums are unbiased.
const GRID: f64 = (1 << 23) as f64;

/// Writes point `index` of the sequence `seed`. Each coordinate is strictly between 0 and 1.
pub fn sobol(index: usize, seed: u64, point: &mut [f64]) {
    let scramble = mix(seed, (index / BLOCK) as u64);
    let mut noise = mix(scramble, index as u64);
    for (set, chunk) in point.chunks_mut(4).enumerate() {
        let coarse = sobol_burley::sample_4d((index % BLOCK) as u32, set as u32, scramble as u32);
        noise = mix(noise, 1);
        for (i, (x, coarse)) in chunk.iter_mut().zip(coarse).enumerate() {
            let fine = (f64::from((noise >> (16 * i)) as u16) + 0.5) / 65536.0;
            *x = ((f64::from(coarse) * GRID).floor() + fine) / GRID;
        }
    }
}

/// A seed that depends on both arguments, by the SplitMix64 finaliser.
pub fn mix(seed: u64, salt: u64) -> u64 {
    let mut z = seed.wrapping_add(salt.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
