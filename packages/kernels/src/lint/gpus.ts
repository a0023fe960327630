import { type DeviceInfo, didYouMean, InputError } from '@tunefarm/plan';

/** The kinds of GPU that the rules tell apart. */
export const gpuTitles = {
  adreno: 'Adreno',
  midgard: 'Mali T (Midgard)',
  bifrost: 'Mali G (Bifrost and later)',
  nvidia: 'NVIDIA',
  amd: 'AMD',
};
export type Gpu = keyof typeof gpuTitles;

export const allGpus = Object.keys(gpuTitles) as [Gpu, ...Gpu[]];
export const mali: Gpu[] = ['midgard', 'bifrost'];
export const phoneGpus: Gpu[] = ['adreno', ...mali];

/** The first row that matches counts. */
const spellings: [RegExp, Gpu[]][] = [
  [/\b(adreno|qualcomm|fd\d{3})(\b|\d)/, ['adreno']],
  [/\b(mali ?t(\d|\b)|midgard\b)/, ['midgard']],
  [/\b(mali ?g(\d|\b)|mali lodx|immortalis|bifrost|valhall)/, ['bifrost']],
  [/\bmali\b/, mali],
  [/\b(nvidia|geforce|[gr]tx|tesla|quadro)(\b|\d)/, ['nvidia']],
  [/\b(amd|advanced micro|radeon|gfx)(\b|\d)/, ['amd']],
  [/\b(powervr|imagination|intel|apple|cpu)\b/, []],
];

function gpusIn(text: string): Gpu[] | undefined {
  const words = text.toLowerCase().replace(/[^a-z\d]+/g, ' ');
  return spellings.find(([pattern]) => pattern.test(words))?.[1];
}

/** None for a CPU, or for a GPU that no rule is known to hold for. */
export function gpusOfDevice({ type, vendor, name, cVersion }: DeviceInfo): Gpu[] {
  return type === 'gpu' ? (gpusIn(`${vendor} ${name} ${cVersion}`) ?? []) : [];
}

/** From a family or a model, such as `adreno` or `mali-g76`. */
export function gpusNamed(name: string): Gpu[] {
  const gpus = gpusIn(name);
  if (gpus) return gpus;
  const hint = didYouMean(name.replace(/[-\s].*/s, ''), ['mali', ...allGpus]);
  throw new InputError(
    `"${name}" is neither a file nor a GPU's name.${hint} Names are like adreno, adreno-640, mali, mali-g76, mali-t628, nvidia and amd.`,
  );
}

export function describeGpus(gpus: readonly Gpu[]): string {
  const isAnyMali = mali.every((gpu) => gpus.includes(gpu));
  const titles = gpus.map((gpu) => (isAnyMali && mali.includes(gpu) ? 'Mali' : gpuTitles[gpu]));
  return [...new Set(titles)].join(', ');
}
