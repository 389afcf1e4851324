/** The accounts that can sign in. Their passwords are public: the console shows them to anyone. */
export const ACCOUNTS = {
  admin: { email: 'admin@example.com', password: 'admin' },
  customer: { email: 'customer@example.com', password: 'customer' },
};
