import { Button, Checkbox, TextInput } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { useMutation } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import { api, explain, queryClient } from '../api/client.ts';
import { useRights } from '../api/session.ts';
import { counted } from '../text/format.ts';
import { Link, Notice } from '../ui/layout.tsx';
import { changeUrl, sweepPath } from '../ui/url-state.ts';
import type { Coverage } from './coverage.tsx';
import { DownloadMenu } from './download.tsx';

const retryMs = 3000;
const validName = /^[a-z][a-z0-9-]*$/;

/** The farm first runs each winner on the other device models. Asking again, until it has, does no harm. */
function usePublish() {
  const [measuring, setMeasuring] = useState<number[]>([]);
  const publish = useMutation(
    api.bundles.publish.mutationOptions({
      meta: { inForm: true },
      onSettled: (answer) => setMeasuring(answer?.state === 'measuring' ? answer.sweepIds : []),
      async onSuccess(answer) {
        if (answer.state === 'measuring') return;
        const { name, version, isNew } = answer;
        notifications.show({
          message: isNew
            ? `Published ${name}@${version}.`
            : `${name}@${version} holds these results already.`,
        });
        await queryClient.invalidateQueries(api.bundles.pathFilter());
        changeUrl({ bundle: name, version, against: null });
      },
    }),
  );
  const { data, variables, mutate } = publish;
  useEffect(() => {
    if (data?.state !== 'measuring' || !variables) return;
    const timer = setTimeout(() => mutate(variables), retryMs);
    return () => clearTimeout(timer);
  }, [data, variables, mutate]);
  return { ...publish, measuring };
}

export function PublishForm({ sweepIds, coverage }: { sweepIds: number[]; coverage: Coverage }) {
  const { mayChange } = useRights();
  const [name, setName] = useState('kernels');
  const [allowUnverified, setAllowUnverified] = useState(false);
  const { mutate, isPending, error, measuring } = usePublish();
  const { winners, unverified, warnings } = coverage;
  const isReady = winners > 0 && (unverified === 0 || allowUnverified) && validName.test(name);
  return (
    <>
      {warnings.length > 0 && <Notice tone="warn">{warnings.join('\n')}</Notice>}
      {unverified > 0 && (
        <Checkbox
          label={`Include ${counted(unverified, 'unverified winner')}, whose output was never checked`}
          checked={allowUnverified}
          onChange={({ target }) => setAllowUnverified(target.checked)}
        />
      )}
      <form
        className="controls"
        onSubmit={(event) => {
          event.preventDefault();
          mutate({ name, sweepIds, allowUnverified });
        }}
      >
        <TextInput
          label="Bundle name"
          maxLength={60}
          value={name}
          inputWrapperOrder={['label', 'error', 'input']}
          error={!validName.test(name) && 'A letter first; then a to z, digits and -'}
          onChange={({ target }) => setName(target.value)}
        />
        {mayChange && (
          <Button type="submit" disabled={!isReady} loading={isPending || measuring.length > 0}>
            Publish
          </Button>
        )}
        <DownloadMenu
          path={`sweeps/${sweepIds.join()}`}
          query={{ name, allowUnverified: String(allowUnverified) }}
          disabled={!isReady}
        >
          Download a draft
        </DownloadMenu>
      </form>
      {measuring.length > 0 && (
        <Notice tone="info">
          Each winner is running on the other device models, to choose fallbacks. Keep this page open, and the
          bundle is published when these sweeps end:{' '}
          {measuring.map((id) => (
            <Link key={id} href={sweepPath(id)} target="_blank">
              #{id}{' '}
            </Link>
          ))}
        </Notice>
      )}
      {error && <Notice tone="bad">{explain(error)}</Notice>}
    </>
  );
}
