import { ActionIcon, Menu, useComputedColorScheme, useMantineColorScheme } from '@mantine/core';
import { LogOut, Moon, Plus, Sun, User } from 'lucide-react';
import { usePathname } from 'next/navigation';
import { signOut, useRights } from '../api/session.ts';
import { Link, LinkButton } from '../ui/layout.tsx';
import { Brand } from './brand.tsx';
import classes from './shell.module.css';

const sections = [
  { title: 'Home', path: '/' },
  { title: 'Sweeps', path: '/sweeps/', also: ['/sweep/', '/new/'] },
  { title: 'Fleet', path: '/fleet/' },
  { title: 'Compare', path: '/compare/' },
  { title: 'Bundles', path: '/bundles/' },
  { title: 'Tokens', path: '/tokens/', forAdmins: true },
];

function SchemeToggle() {
  const { setColorScheme } = useMantineColorScheme();
  const other = useComputedColorScheme() === 'dark' ? 'light' : 'dark';
  return (
    <ActionIcon
      variant="default"
      size={30}
      aria-label={`Switch to the ${other} theme`}
      onClick={() => setColorScheme(other)}
    >
      {other === 'dark' ? <Moon size={15} /> : <Sun size={15} />}
    </ActionIcon>
  );
}

export function Header({ user }: { user: { name: string; role: string } }) {
  const pathname = usePathname();
  const { isAdmin, mayChange } = useRights();
  return (
    <header className={classes.header}>
      <a href="#main" className={classes.skip}>
        Skip to content
      </a>
      <div className={classes.bar}>
        <Brand />
        <nav className={classes.nav} aria-label="Main">
          {sections
            .filter(({ forAdmins }) => isAdmin || !forAdmins)
            .map(({ title, path, also = [] }) => (
              <Link
                key={path}
                href={path}
                aria-current={[path, ...also].includes(pathname) ? 'page' : undefined}
              >
                {title}
              </Link>
            ))}
        </nav>
        <div className={classes.tools}>
          {mayChange && (
            <LinkButton href="/new/" variant="filled" leftSection={<Plus size={14} />}>
              New sweep
            </LinkButton>
          )}
          <SchemeToggle />
          <Menu position="bottom-end">
            <Menu.Target>
              <ActionIcon variant="default" size={30} aria-label="Account">
                <User size={15} />
              </ActionIcon>
            </Menu.Target>
            <Menu.Dropdown maw={280}>
              <Menu.Label>
                Signed in as {user.name}, with the role {user.role}
              </Menu.Label>
              <Menu.Item leftSection={<LogOut size={14} />} onClick={signOut}>
                Sign out
              </Menu.Item>
            </Menu.Dropdown>
          </Menu>
        </div>
      </div>
    </header>
  );
}
