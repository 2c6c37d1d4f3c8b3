import fc from 'fast-check';

const isLong = process.env.SOAK === 'long';
export const seed = Number(process.env.SOAK_SEED ?? 1);

/** How often to repeat something under `npm test`, and under `npm run soak`. */
export const times = (short, long) => (isLong ? long : short);

/** The options of a soak test. */
export const patience = { timeout: times(120_000, 3_600_000) };

/** That many values, the same ones for the same seed. */
export const draw = (arbitrary, count) => fc.sample(fc.noBias(arbitrary), { seed, numRuns: count });
