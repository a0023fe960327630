import { Button, Group } from '@mantine/core';
import { useMutation, useQuery } from '@tanstack/react-query';
import { api, type Device, polled, queryClient } from '../api/client.ts';
import { useRights } from '../api/session.ts';
import { Card, Empty, Facts, Loaded } from '../ui/layout.tsx';
import { Ago } from '../ui/marks.tsx';
import { ProbeFigure } from './probe-figure.tsx';

function ProbeButtons({ device: { modelId, status }, isRunning }: { device: Device; isRunning: boolean }) {
  const onSettled = () => queryClient.invalidateQueries(api.probes.profile.pathFilter());
  const start = useMutation(api.probes.start.mutationOptions({ onSettled }));
  const stop = useMutation(api.probes.stop.mutationOptions({ onSettled }));
  const look = { variant: 'default', size: 'compact-xs' };
  const disabled = status === 'offline' || status === 'paused' || start.isPending;
  const probe = (quick: boolean) => start.mutate({ selector: { model: modelId }, quick });
  if (isRunning) {
    return (
      <Button {...look} onClick={() => stop.mutate({ modelId })}>
        Stop probing
      </Button>
    );
  }
  return (
    <Group gap={6} wrap="nowrap">
      <Button {...look} disabled={disabled} onClick={() => probe(false)}>
        Probe
      </Button>
      <Button {...look} disabled={disabled} onClick={() => probe(true)}>
        Quick probe
      </Button>
    </Group>
  );
}

/** What the probes have found out about the device's model, and their curves. */
export function DeviceProfile({ device }: { device: Device }) {
  const query = useQuery(api.probes.profile.queryOptions({ modelId: device.modelId }, polled));
  const { mayChange } = useRights();
  return (
    <Loaded query={query}>
      {({ figures, probes, pending }) => (
        <>
          <Card
            title="Profile"
            hint={
              pending.length > 0
                ? `Probes to go: ${pending.join(', ')}.`
                : 'Of the device model. It prunes new searches, and sets the winners’ roofline.'
            }
            actions={mayChange && <ProbeButtons device={device} isRunning={pending.length > 0} />}
          >
            {figures.length === 0 ? (
              <Empty>This device model has not been probed yet.</Empty>
            ) : (
              <Facts
                rows={figures.map(({ label, text, conclusive }) => [
                  label,
                  <span key={label} className={conclusive ? undefined : 'muted'}>
                    {text}
                  </span>,
                ])}
              />
            )}
          </Card>
          {probes
            .filter(({ curves }) => curves.some(({ points }) => points.length > 1))
            .map((probe) => (
              <ProbeFigure
                key={probe.name}
                probe={probe}
                hint={
                  <>
                    Measured <Ago time={probe.measuredAt} />
                  </>
                }
              />
            ))}
        </>
      )}
    </Loaded>
  );
}
