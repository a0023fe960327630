import { largeWorkspace } from './allocation.ts';
import { privateArray, tableInKernel } from './arrays.ts';
import { borderBranch, divergentBranch } from './branches.ts';
import { constantArgument, constantIndex, constantSize } from './constant-memory.ts';
import { genericPointer, readWriteImage, requiredGroupSize } from './declarations.ts';
import { handUnpacking, handWritten } from './hand-written.ts';
import { integerDivision, integerMultiply, sizeT } from './integers.ts';
import { asyncCopy, localStaging, singleItemFill } from './local-memory.ts';
import { longUnroll, runTimeShape } from './loops.ts';
import { doublePrecision, launchInvariant, slowMaths } from './maths.ts';
import type { Rule } from './rule.ts';
import { bankConflict, stridedAccess } from './strides.ts';
import { barrier, globalAtomic } from './synchronisation.ts';
import { scalarAccess, scalarDot, splatVariable, wideVector } from './vectors.ts';

export const rules: readonly Rule[] = [
  sizeT,
  integerDivision,
  integerMultiply,
  slowMaths,
  launchInvariant,
  doublePrecision,
  handWritten,
  handUnpacking,
  scalarAccess,
  scalarDot,
  wideVector,
  splatVariable,
  stridedAccess,
  bankConflict,
  privateArray,
  tableInKernel,
  constantArgument,
  constantSize,
  constantIndex,
  asyncCopy,
  singleItemFill,
  localStaging,
  barrier,
  globalAtomic,
  divergentBranch,
  borderBranch,
  longUnroll,
  runTimeShape,
  readWriteImage,
  genericPointer,
  requiredGroupSize,
  largeWorkspace,
];

export const ruleNames = rules.map(({ name }) => name);
