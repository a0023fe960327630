import { type Bundle, type DeviceInfo, lookup, type Plan, type Problem } from '@tunefarm/bundle';
import { hashBytes } from '@tunefarm/plan/hash';

/** A plan with hashes in place of its long texts. */
function planFacts({ programs, ...body }: Plan) {
  return {
    ...body,
    programs: programs.map(({ source, spirv, defines, options }) => ({
      source: hashBytes(source),
      ...(spirv && { spirv: hashBytes(spirv) }),
      defines,
      options,
    })),
  };
}

export interface Question {
  device: DeviceInfo;
  operation: string;
  problem: Problem;
}

export function answerOf(bundle: Bundle, { device, operation, problem }: Question) {
  const choice = lookup(bundle, device, operation, problem);
  return { ...choice, plan: planFacts(choice.plan) };
}
