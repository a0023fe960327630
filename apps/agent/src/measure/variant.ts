import {
  type KernelResources,
  type Mismatch,
  type Plan,
  programText,
  type TrialResult,
} from '@tunefarm/plan';
import { hashJson } from '@tunefarm/plan/hash';

/** One plan while it is being measured, and what has been learned of it. */
export interface Variant {
  /** Into the batch. */
  index: number;
  plan: Plan;
  /** One for each of the plan's programs. Equal keys compile to the same thing. */
  programKeys: string[];
  /** Its programs may not share a build with others. */
  standalone: boolean;
  built: 'not yet' | 'alone' | 'shared';
  /** It has had its second chance in a fresh runner. */
  retried: boolean;
  buildLog: string;
  buildMs: number;
  resources: KernelResources[];
  notes: Set<string>;
}

export function variantOf(plan: Plan, index: number): Variant {
  const programKeys = plan.programs.map((program) =>
    hashJson([program.spirv ?? programText(program), program.options]),
  );
  const evidence = { buildLog: '', buildMs: 0, resources: [], notes: new Set<string>() };
  return { index, plan, programKeys, standalone: false, built: 'not yet', retried: false, ...evidence };
}

export type Fault =
  | { outcome: 'wrong-result'; message: string; mismatch: Mismatch }
  | { outcome: 'compile-error' | 'launch-error' | 'timeout' | 'crash'; message: string };

/** The variant is to blame. */
export class VariantError extends Error {
  override name = 'VariantError';

  constructor(readonly fault: Fault) {
    super(fault.message);
  }
}

export function evidenceOf({ buildLog, buildMs, resources, notes }: Variant) {
  return { buildLog, buildMs, resources, notes: [...notes], sensors: {} };
}

export function failureOf(variant: Variant, fault: Fault): TrialResult {
  return { ...evidenceOf(variant), ...fault };
}
