import { Button, Modal, NativeSelect, Stack, Text, TextInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { TokenRole } from '@tunefarm/plan';
import { useState } from 'react';
import { api, client, queryClient } from '../api/client.ts';
import { CodeBlock } from '../ui/code.tsx';
import { Card } from '../ui/layout.tsx';

const rights: Record<TokenRole, string> = {
  viewer: 'A viewer sees everything but tokens, downloads bundles, and changes nothing.',
  member: 'A member also runs sweeps, manages devices and publishes bundles.',
  admin: 'An admin also adds devices, and creates and revokes tokens.',
  agent: 'An agent takes work and reports results, and can do nothing else.',
};

interface Wish {
  name: string;
  role: TokenRole;
  asLink: boolean;
}

async function issue({ name, role, asLink }: Wish) {
  if (asLink && role !== 'agent') {
    const { path } = await client.tokens.signIn.mutate({ name, role });
    return {
      title: 'Sign-in link',
      text: location.origin + path,
      use: 'It signs one person in, once, within a day.',
    };
  }
  const { secret } = await client.tokens.create.mutate({ name, role });
  return { title: 'Token', text: secret, use: 'Give it to a command with --token, or in TUNEFARM_TOKEN.' };
}

export function CreateToken() {
  const [name, setName] = useState('');
  const [role, setRole] = useState<TokenRole>('member');
  const { data, mutate, reset, isPending } = useMutation({
    mutationFn: issue,
    onSuccess() {
      setName('');
      return queryClient.invalidateQueries(api.tokens.list.pathFilter());
    },
  });
  const isReady = name.trim() !== '' && !isPending;
  return (
    <Card title="New token" hint={rights[role]}>
      <form
        className="controls"
        onSubmit={(event) => {
          event.preventDefault();
          mutate({ name, role, asLink: false });
        }}
      >
        <TextInput
          label="Name"
          placeholder="Who or what uses it"
          w={260}
          maxLength={100}
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
        <NativeSelect
          label="Role"
          data={Object.keys(rights)}
          value={role}
          onChange={({ target }) => setRole(target.value as TokenRole)}
        />
        <Button type="submit" disabled={!isReady}>
          Create token
        </Button>
        <Button
          variant="default"
          disabled={!isReady || role === 'agent'}
          onClick={() => mutate({ name, role, asLink: true })}
        >
          Create sign-in link
        </Button>
      </form>
      <Modal
        opened={data !== undefined}
        onClose={reset}
        title={data?.title ?? 'Token'}
        size="lg"
        closeOnClickOutside={false}
      >
        {data && (
          <Stack gap="sm">
            <CodeBlock label={data.title} text={data.text} wrap />
            <Text size="sm">Copy it now: the farm keeps only its hash. {data.use}</Text>
          </Stack>
        )}
      </Modal>
    </Card>
  );
}
