import { Drawer, Group, Stack, Text, Title } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { Launch } from '@tunefarm/plan';
import type { ReactNode } from 'react';
import { api, type Outputs } from '../../api/client.ts';
import { describeSensors } from '../../fleet/sensors.ts';
import {
  formatBytes,
  formatCount,
  formatError,
  formatFigure,
  formatMs,
  formatResultAndTime,
  formatValues,
  shellCommand,
} from '../../text/format.ts';
import { CodeBlock } from '../../ui/code.tsx';
import { Facts, Loaded, Notice } from '../../ui/layout.tsx';
import { Ago, Status, Unverified, Values } from '../../ui/marks.tsx';
import { changeUrl, useUrl } from '../../ui/url-state.ts';
import { AdviceChoice, AdvisedSource } from './advice.tsx';
import { SamplesFigure } from './samples.tsx';

type Trial = Outputs['analysis']['trial'];

function reproduce({ kernel, problem, config, model, timeoutMs, maxError }: Trial): string {
  const option = (flag: string, text: string) => (text ? [flag, text] : []);
  return shellCommand([
    ...['npx', 'tunefarm', 'tune', kernel],
    ...option('--problem', formatValues(problem, ',')),
    ...option('--config', formatValues(config, ',')),
    ...option('--max-error', String(maxError ?? '')),
    ...option('--timeout', timeoutMs === null ? '' : `${timeoutMs}ms`),
    ...['--devices', `model=${model.id}`, '--fresh', '--url', location.origin],
  ]);
}

function describeLaunch({ kernel, global, local }: Pick<Launch, 'kernel' | 'global' | 'local'>): string {
  return `${kernel}: ${global.join(' × ')} items, ${local ? `in groups of ${local.join(' × ')}` : 'grouped by the driver'}`;
}

function launchLines({ setup, steps }: NonNullable<Trial['plan']>): string[] {
  return [
    ...setup.map((launch) => `${describeLaunch(launch)} (setup)`),
    ...steps.flatMap((step) =>
      'repeat' in step
        ? step.steps.map((launch) => `${describeLaunch(launch)} (${step.repeat} times)`)
        : [describeLaunch(step)],
    ),
  ];
}

const lines = (texts: string[]) => <span style={{ whiteSpace: 'pre-line' }}>{texts.join('\n')}</span>;

function TrialFacts({ trial }: { trial: Trial }) {
  const { result, plan, timeMs } = trial;
  const ok = result?.outcome === 'ok' ? result : null;
  const sensors = result ? describeSensors(result.sensors) : '';
  const resources = (result?.resources ?? []).map(
    (each) =>
      `${each.kernel}: ${formatBytes(each.localMemBytes)} local, ${formatBytes(each.privateMemBytes)} private, groups of up to ${formatCount(each.maxWorkGroupSize)} items`,
  );
  return (
    <Facts
      rows={[
        timeMs !== null && ['Result', formatResultAndTime(trial.flops, timeMs)],
        ['Config', <Values key="config" values={trial.config} />],
        Object.keys(trial.problem).length > 0 && ['Problem', <Values key="problem" values={trial.problem} />],
        ['Device', `${trial.model.name}${trial.host ? ` on ${trial.host}` : ''}`],
        trial.predictedMs !== null && ['Predicted', formatMs(trial.predictedMs)],
        trial.error !== null && ['Error', `${formatError(trial.error)} of the reference’s largest value`],
        ok?.error
          ? [
              'Largest difference',
              `${formatError(ok.error.absolute)} absolute, ${formatError(ok.error.relative)} relative`,
            ]
          : null,
        result && (result.buildMs > 0 || !trial.imported) && ['Build', formatMs(result.buildMs)],
        ok && ok.setupMs > 0 && ['Setup', formatMs(ok.setupMs)],
        ok && ok.drift !== 1 && ['Drift', `${formatFigure(ok.drift)}× the time at the search’s start`],
        ok &&
          Object.keys(ok.measurements).length > 0 && [
            'Measurements',
            <Values key="more" values={ok.measurements} />,
          ],
        plan && ['Launches', lines(launchLines(plan))],
        plan && ['Workspace', formatBytes(plan.workspaceBytes)],
        resources.length > 0 && ['Resources', lines(resources)],
        sensors !== '' && ['Sensors', sensors],
        result && result.notes.length > 0 && ['Notes', lines(result.notes)],
      ]}
    />
  );
}

function Part({ title, children }: { title: string; children: ReactNode }) {
  return (
    <Stack gap={6}>
      <Title order={3}>{title}</Title>
      {children}
    </Stack>
  );
}

const remark = (text: string) => (
  <Text size="xs" className="muted">
    {text}
  </Text>
);

function RunParts({ trial }: { trial: Trial }) {
  const { result } = trial;
  return (
    <>
      <Part title="Reproduce">
        <CodeBlock label="Command that reproduces it" text={reproduce(trial)} wrap />
        {remark('Run it in a checkout, with a member’s token in TUNEFARM_TOKEN.')}
      </Part>
      <Part title="Build log">
        {result?.buildLog.trim() ? (
          <CodeBlock label="Build log" text={result.buildLog} wrap />
        ) : (
          remark('The compiler had nothing to say.')
        )}
      </Part>
    </>
  );
}

function TrialBody({ trial }: { trial: Trial }) {
  const { result, plan } = trial;
  return (
    <Stack gap="md">
      <Group gap="xs" fz="xs">
        <Status state={trial.outcome} />
        {trial.outcome === 'ok' && !trial.verified && <Unverified />}
        <span className="muted">
          #{formatCount(trial.order)} of {trial.family}, {trial.finishedAt && <Ago time={trial.finishedAt} />}
          {trial.reused && '. It shares the result of an earlier trial with the same plan.'}
        </span>
      </Group>
      {result && result.outcome !== 'ok' && <Notice tone="bad">{result.message}</Notice>}
      <TrialFacts trial={trial} />
      {result?.outcome === 'ok' && <SamplesFigure result={result} imported={trial.imported} />}
      {trial.imported ? (
        remark('It was imported, so it has no source or build log, and cannot be run again here.')
      ) : (
        <RunParts trial={trial} />
      )}
      {plan && (
        <Part title="Advice">
          <AdviceChoice trialId={trial.id} device={trial.model.name} />
        </Part>
      )}
      {plan?.programs.map(({ text, options }, index) => {
        const title = plan.programs.length > 1 ? `Source ${index + 1}` : 'Source';
        return (
          <Part key={title} title={title}>
            {options.length > 0 && remark(`Built with ${options.join(' ')}`)}
            <AdvisedSource trialId={trial.id} program={index} label={title} text={text} />
          </Part>
        );
      })}
    </Stack>
  );
}

function LoadedTrial({ id }: { id: number }) {
  const query = useQuery(api.analysis.trial.queryOptions({ id }));
  return (
    <Loaded query={query} height={400}>
      {(trial) => <TrialBody trial={trial} />}
    </Loaded>
  );
}

/** Open while the URL names a trial. */
export function TrialDrawer() {
  const id = useUrl().id('trial');
  return (
    <Drawer opened={id !== null} onClose={() => changeUrl({ trial: null })} title="Trial">
      {id !== null && <LoadedTrial key={id} id={id} />}
    </Drawer>
  );
}
