import { type Audience, describeGpus, gpusNamed, gpusOfDevice, type Place } from '@tunefarm/kernels/lint';
import { readDeviceFile } from '../device-file.ts';
import { readIfPresent } from '../files.ts';
import { type Linted, lintKernel, type Request } from '../lint/subject.ts';
import { note, print, printJson } from '../print/text.ts';

const mostRepeats = 8;
const mostCodeLength = 110;

function audienceOf(name: string | undefined): Audience {
  if (name === undefined) return {};
  if (!/\.(json|ya?ml)$/i.test(name) && readIfPresent(name) === undefined) return { gpus: gpusNamed(name) };
  const device = readDeviceFile(name);
  return { device, gpus: gpusOfDevice(device) };
}

/** With each place as the user knows it. */
function reportOn({ findings, warnings, text, pathOf }: Linted) {
  const rows = text.split('\n');
  const locate = ({ file, line, column }: Place) => ({ file: pathOf(file), line, column });
  return {
    findings: findings.map((finding) => {
      const { rule, reason, fix, gpus, repeats, row } = finding;
      const code = rows[row - 1]!.trim();
      return { rule, ...locate(finding), code, reason, fix, gpus, repeats: repeats.map(locate) };
    }),
    warnings: warnings.map((warning) => ({
      name: warning.name,
      ...locate(warning),
      message: warning.message,
    })),
  };
}

type Report = ReturnType<typeof reportOn>;

function printFinding({
  file,
  line,
  column,
  rule,
  gpus,
  code,
  reason,
  fix,
  repeats,
}: Report['findings'][number]) {
  print(`${file}:${line}:${column}: ${rule} (${describeGpus(gpus)})`);
  print(`  | ${code.length > mostCodeLength ? `${code.slice(0, mostCodeLength)}…` : code}`);
  print(`  ${reason}\n  Fix: ${fix}`);
  const places = repeats.map((each) =>
    each.file === file ? `line ${each.line}` : `${each.file}:${each.line}`,
  );
  const more = places.length > mostRepeats ? ` and ${places.length - mostRepeats} more` : '';
  if (places.length > 0) print(`  Also at ${places.slice(0, mostRepeats).join(', ')}${more}.`);
  print('');
}

export async function run(
  kernel: string,
  options: Request & { device?: string; ignore?: string[]; strict?: boolean; json?: boolean },
): Promise<void> {
  const audience = { ...audienceOf(options.device), ignore: options.ignore };
  const reports = (await lintKernel(kernel, options, audience)).map(reportOn);
  const findings = reports.flatMap((report) => report.findings);
  const warnings = reports.flatMap((report) => report.warnings);
  const { gpus } = audience;
  for (const { file, line, column, name, message } of warnings)
    note(`${file}:${line}:${column}: warning: ${name}: ${message}`);
  if (gpus?.length === 0)
    note(
      `No rule is known to hold for ${audience.device?.name ?? options.device}. Leave out --device to see them all.`,
    );
  if (options.json) printJson({ gpus: gpus ?? null, findings, warnings });
  else {
    findings.forEach(printFinding);
    const count = findings.length === 1 ? '1 finding' : `${findings.length || 'No'} findings`;
    print(gpus?.length ? `${count} for ${describeGpus(gpus)}.` : `${count}.`);
  }
  if (options.strict && findings.length + warnings.length > 0) process.exitCode = 1;
}
