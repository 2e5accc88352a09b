// Recorded headers and bodies. Whatever a body's type, it is shown as text.
import { Card, CodeBlock, Facts } from "./blocks";

type TextMap = Record<string, string>;

export interface Payload {
  request_headers: TextMap;
  response_headers: TextMap;
  parameters: TextMap;
  request_body: string;
  response_body: string;
  flags: string[];
}

/** Indents JSON, unless that would change more than its spacing, as it does to a very large number. */
function indented(body: string): string {
  try {
    const value: unknown = JSON.parse(body);
    return JSON.stringify(value) === body.trim() ? JSON.stringify(value, null, 2) : body;
  } catch {
    return body;
  }
}

function Named({ title, map }: { title: string; map: TextMap }) {
  if (Object.keys(map).length === 0) return null;
  return (
    <>
      <h3>{title}</h3>
      <Facts facts={Object.entries(map)} isCode />
    </>
  );
}

function Message({
  title,
  side,
  payload,
}: {
  title: string;
  side: "request" | "response";
  payload: Payload;
}) {
  const headers = payload[`${side}_headers`];
  const parameters = side === "request" ? payload.parameters : {};
  const body = payload[`${side}_body`];
  if (!body && Object.keys({ ...headers, ...parameters }).length === 0) return null;
  return (
    <Card title={title}>
      <Named title="Headers" map={headers} />
      <Named title="Parameters" map={parameters} />
      {body && (
        <>
          <h3>
            Body {payload.flags.includes(`${side}_base64`) && <span class="badge">binary, as Base64</span>}{" "}
            {payload.flags.includes(`${side}_truncated`) && <span class="badge warn">cut at the limit</span>}
          </h3>
          <CodeBlock text={indented(body)} />
        </>
      )}
    </Card>
  );
}

export function PayloadCards({ payload }: { payload: Payload | undefined }) {
  if (!payload) {
    return (
      <Card title="Headers and bodies">
        <p class="card-empty">
          None are stored for this request. They are recorded only where <code>bodies</code> in the config
          asks for them, and expire sooner than requests do.
        </p>
      </Card>
    );
  }
  return (
    <>
      <Message title="Request" side="request" payload={payload} />
      <Message title="Response" side="response" payload={payload} />
    </>
  );
}
