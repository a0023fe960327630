// A bundle as one C99 header: the library of packages/bundle/c, and the data as its initialisers.
import type { Config, DeviceInfo } from '@tunefarm/bundle';
import {
  type Bundle,
  type BundleOperation,
  deviceRules,
  type Recipe,
  type Result,
  type TunedProblem,
} from '@tunefarm/bundle/writing';
import { InputError } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { libraries } from '../../generated/libraries.ts';
import { type Arrays, cConstant, cNumber, createArrays, cString, cStruct } from './c-literals.ts';
import { cFormula, cPlan, deviceLimits, type PlanContext } from './c-plan.ts';

const mostProblemValues = 64;
/** In the order of tf_device's members, with the room that each has. */
const deviceTexts = {
  api: 16,
  vendor: 128,
  name: 256,
  version: 256,
  cVersion: 256,
  driverVersion: 384,
} as const;

export function cDevice(device: DeviceInfo): string {
  const texts = Object.entries(deviceTexts).map(([key, room]) =>
    cString(Buffer.from(device[key as keyof typeof deviceTexts]).subarray(0, room - 1)),
  );
  const limits = Object.keys(deviceLimits).map((key) =>
    cNumber(device[key as keyof typeof deviceLimits] ?? 0),
  );
  return cStruct(...texts, cConstant(device.type), ...limits);
}

function cValues(values: Config, names = Object.keys(values)): string[] {
  return names.map((name) => {
    const value = values[name]!;
    if (typeof value === 'string') return cStruct(cString(name), 'TF_TEXT', 0, cString(value));
    return cStruct(cString(name), cConstant(typeof value), cNumber(value), 'NULL');
  });
}

function cRecipe(context: PlanContext, recipe: (Recipe & { free?: string[] }) | undefined): string {
  if (!recipe) return cStruct('NULL', 'NULL', 0, 0);
  const bits = context.names.reduce(
    (mask, name, bit) => (recipe.free?.includes(name) ? mask | (1n << BigInt(bit)) : mask),
    0n,
  );
  const conditions = recipe.requires.map((formula) => cFormula(context, formula));
  return cStruct(
    cPlan(context, recipe.plan),
    context.arrays.counted('tf_number', conditions),
    `UINT64_C(${bits})`,
  );
}

function cResult(
  arrays: Arrays,
  { models }: Bundle,
  { model, winner, timeMs, lowMs, highMs, verified, slowdowns }: Result,
): string {
  const figures = slowdowns.map((slowdown) =>
    typeof slowdown === 'number' ? cNumber(slowdown) : slowdown ? 'TF__FAILED' : 'TF__NOT_RUN',
  );
  const place = models.findIndex(({ id }) => id === model);
  return cStruct(
    place,
    winner,
    ...[timeMs, lowMs, highMs, verified].map(cNumber),
    arrays.add('double', figures),
  );
}

function cTuned(context: PlanContext, bundle: Bundle, { problem, variants, results }: TunedProblem): string {
  const { arrays, names } = context;
  const cVariants = variants.map((variant) =>
    cStruct(
      cString(variant.family),
      arrays.counted('tf_value', cValues(variant.config)),
      cRecipe(context, variant),
      cRecipe(context, variant.anySize),
    ),
  );
  return cStruct(
    arrays.add('tf_value', cValues(problem, names)),
    arrays.counted('tf__variant', cVariants),
    arrays.counted(
      'tf__result',
      results.map((result) => cResult(arrays, bundle, result)),
    ),
  );
}

function cOperation(
  arrays: Arrays,
  bundle: Bundle,
  { name, defaults, problems, guarded }: BundleOperation,
): string {
  const context = { arrays, sources: bundle.sources, names: Object.keys(defaults) };
  if (context.names.length > mostProblemValues) {
    throw new InputError(
      `A ${name} problem has ${context.names.length} values, and a C header holds at most ${mostProblemValues}.`,
    );
  }
  return cStruct(
    cString(name),
    arrays.counted('tf_value', cValues(defaults)),
    arrays.counted(
      'tf__tuned',
      problems.map((tuned) => cTuned(context, bundle, tuned)),
    ),
    guarded ? cString(guarded.family) : 'NULL',
    cRecipe(context, guarded),
  );
}

function cRules(arrays: Arrays): string {
  const { vendors, architectures, fillerWords, driverWords, vagueNames } = deviceRules;
  const list = (rows: readonly (readonly string[])[]) =>
    arrays.add('tf__rule', [
      ...rows.map((row) => cStruct(...row.map(cString))),
      cStruct('NULL', 'NULL', 'NULL'),
    ]);
  const vendorRows = vendors.map(([vendor, patterns]) => [vendor, '', patterns]);
  return cStruct(
    list(vendorRows),
    list(architectures),
    ...[fillerWords, driverWords, vagueNames].map(cString),
  );
}

export function writeCHeader(bundle: Bundle): string {
  const { name, version, checksum } = bundle;
  const identifier = name.replaceAll('-', '_');
  const arrays = createArrays();
  const models = arrays.counted(
    'tf_device',
    bundle.models.map(({ device }) => cDevice(device)),
  );
  const operations = arrays.counted(
    'tf__operation',
    bundle.operations.map((operation) => cOperation(arrays, bundle, operation)),
  );
  const initialiser = cStruct(cString(name), version, cString(checksum), models, operations, cRules(arrays));
  const edition = `0x${hashBytes(libraries.c).slice(0, 7)}`;
  return `/*
 * ${name}@${version}, exported by tunefarm. It is C99 and C++11; link with -lm.
 * To run plans as well as look them up, include OpenCL's header first, and link with -lOpenCL:
 *
 *   tf_kernel *kernel = tf_open(${identifier}_bundle(), queue, OPERATION, "K=V,K=V", cache_directory, &error);
 *   tf_set_memory(kernel, NAME, buffer, &error);
 *   tf_run(kernel, NULL, &error);
 *
 * With Vulkan's header first, there are tf_vulkan_describe_device, tf_vulkan_prepare and tf_vulkan_record.
 */
#if defined(TUNEFARM_EDITION) && TUNEFARM_EDITION != ${edition}
#error "This file includes bundles from two versions of tunefarm. Export both with the same one."
#endif
#define TUNEFARM_EDITION ${edition}

${libraries.c}#ifndef TUNEFARM_DATA_${identifier.toUpperCase()}
#define TUNEFARM_DATA_${identifier.toUpperCase()}

static inline const tf_bundle *${identifier}_bundle(void) {
${arrays.declarations()}
  static const tf_bundle tf__whole = ${initialiser};
  return &tf__whole;
}

#endif
`;
}
