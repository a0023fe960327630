/** The expected gain over the best so far, for a normal prediction that is `lead` above it. */
export function expectedImprovement(lead: number, deviation: number): number {
  if (deviation <= 0) return Math.max(lead, 0);
  const z = Math.abs(lead / deviation);
  return Math.max(lead, 0) + deviation * normalLoss(z);
}

/** E[max(X - z, 0)] for a standard normal X and z ≥ 0: within 10% up to 3, and still falling smoothly beyond. */
function normalLoss(z: number): number {
  return Math.exp(-0.5 * z * z) / (Math.sqrt(2 * Math.PI) * (1 + 1.25 * z + 0.65 * z * z));
}

/** A deviation under which the expected improvement cannot reach `wanted`. */
export function leastDeviationFor(lead: number, wanted: number): number {
  if (wanted <= Math.max(lead, 0)) return 0;
  let low = 0;
  let high = 4;
  for (let halving = 0; halving < 7; halving++) {
    const middle = (low + high) / 2;
    if (expectedImprovement(lead, middle) < wanted) low = middle;
    else high = middle;
  }
  return low;
}
