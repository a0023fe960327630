/** Lower-triangular matrices are packed row after row, so that a row can be appended. */
export function rowStart(row: number): number {
  return (row * (row + 1)) >> 1;
}

export function dot(
  a: Float64Array,
  aStart: number,
  b: Float64Array,
  bStart: number,
  length: number,
): number {
  // Two sums, so that one addition need not wait for the one before.
  let even = 0;
  let odd = 0;
  let index = 0;
  for (; index + 1 < length; index += 2) {
    even += a[aStart + index]! * b[bStart + index]!;
    odd += a[aStart + index + 1]! * b[bStart + index + 1]!;
  }
  if (index < length) even += a[aStart + index]! * b[bStart + index]!;
  return even + odd;
}

/** Solves L x = b for the first `size` rows, in place. */
function solveLower(factor: Float64Array, vector: Float64Array, size: number): void {
  for (let row = 0; row < size; row++) {
    const start = rowStart(row);
    vector[row] = (vector[row]! - dot(factor, start, vector, 0, row)) / factor[start + row]!;
  }
}

/** Solves L Lᵀ x = b for the first `size` rows. */
export function solve(factor: Float64Array, right: ArrayLike<number>, size: number): Float64Array {
  const vector = Float64Array.from(right);
  solveLower(factor, vector, size);
  for (let row = size - 1; row >= 0; row--) {
    const start = rowStart(row);
    const value = vector[row]! / factor[start + row]!;
    vector[row] = value;
    for (let column = 0; column < row; column++) vector[column]! -= factor[start + column]! * value;
  }
  return vector;
}

const leastPivot = 1e-8;

/** Grows the factor by one point, given its covariances with those before it, which are overwritten. */
export function appendRow(
  factor: Float64Array,
  row: number,
  covariances: Float64Array,
  variance: number,
): void {
  solveLower(factor, covariances, row);
  const start = rowStart(row);
  for (let column = 0; column < row; column++) factor[start + column] = covariances[column]!;
  factor[start + row] = Math.sqrt(Math.max(leastPivot, variance - dot(covariances, 0, covariances, 0, row)));
}

/** The lower triangle of (L Lᵀ)⁻¹. */
export function invert(factor: Float64Array, size: number): Float64Array {
  // Row c holds column c of L⁻¹.
  const columns = new Float64Array(size * size);
  for (let column = 0; column < size; column++) {
    const base = column * size;
    for (let row = column; row < size; row++) {
      const start = rowStart(row);
      const known = dot(factor, start + column, columns, base + column, row - column);
      columns[base + row] = ((row === column ? 1 : 0) - known) / factor[start + row]!;
    }
  }
  const inverse = new Float64Array(rowStart(size));
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      inverse[rowStart(row) + column] = dot(
        columns,
        row * size + row,
        columns,
        column * size + row,
        size - row,
      );
    }
  }
  return inverse;
}
