export { SignInPage as default } from '../../shell/sign-in.tsx';

export const metadata = { title: 'Sign in' };
