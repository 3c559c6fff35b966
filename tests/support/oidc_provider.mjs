// An OpenID Connect provider that we did not write. Its login page takes any password.
// The people's claims are read from people.json at each login, and groups come only in userinfo.
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { pathToFileURL } from "node:url";

const [library, port, cert, key, redirect, secret] = process.argv.slice(2);
const { default: Provider } = await import(pathToFileURL(library));
const people = () => JSON.parse(readFileSync("people.json"));

const provider = new Provider(`https://127.0.0.1:${port}`, {
  clients: [{ client_id: "icu-quotas", client_secret: secret, redirect_uris: [redirect] }],
  claims: { profile: ["preferred_username", "groups"], email: ["email"] },
  findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...people()[sub] }) }),
});
// Its pages would fetch a font from the internet.
provider.use(async (context, next) => {
  await next();
  context.set("Content-Security-Policy", "default-src 'self' 'unsafe-inline'");
  if (typeof context.body === "string") context.body = context.body.replace(/@import[^;]*;/g, "");
});
createServer({ cert: readFileSync(cert), key: readFileSync(key) }, provider.callback())
  .listen(port, "127.0.0.1", () => console.log("listening"));
