import type { Staged } from "../bundle/format/stage.ts";
import { type Signer, withCertificate, writeSignedPack } from "../bundle/release/ima.ts";
import type { Step, Task, TaskResult } from "../execute/step.ts";
import type { PlannedApp } from "./app.ts";
import { type PlanContext, type Product, workPath } from "./context.ts";
import { dependenciesOf } from "./pack.ts";
import { linkedMd5, type PlannedSystem } from "./system.ts";

const SIGNING_MS = 1000;

export function planSignedApp(context: PlanContext, planned: PlannedApp, signer: Signer): Product {
  const { name } = planned.app;
  const path = workPath(context, "app", name, `${name}.${context.toolchain.target}.signed.update`);
  return planSigning(context, name, path, planned.stage, signer, () =>
    withCertificate(planned.staged(), signer),
  );
}

/** The system's own section. It links to the signed apps, whose md5s are not those of the unsigned ones. */
export function planSignedSystem(context: PlanContext, planned: PlannedSystem, signer: Signer): Product {
  return planSigning(context, "the system", `${planned.section.path}.signed`, planned.stage, signer, () => {
    const md5s = planned.apps.map(({ app, staged }) => {
      return [app.name, linkedMd5(app, withCertificate(staged(), signer).header.md5)] as const;
    });
    return withCertificate(planned.staged(), signer, new Map(md5s));
  });
}

function planSigning(
  context: PlanContext,
  title: string,
  path: string,
  stage: Step,
  signer: Signer,
  section: () => Staged,
): Product {
  const step: Step = {
    needs: [stage],
    cost: SIGNING_MS,
    prepare(): Task {
      const staged = section();
      const { inputs, recipe } = dependenciesOf(context, staged.entries);
      return {
        title: `Signing ${title}`,
        inputs: [...inputs, signer.key, signer.certificate, signer.script],
        outputs: [path],
        recipe: [JSON.stringify(staged.header), ...recipe],
        // Nothing that comes of a private key goes to a cache that others may read.
        reuse: "local",
        async run({ draft, attempt }): Promise<TaskResult> {
          await writeSignedPack(draft(path), staged, signer, { mtime: context.settings.epoch, attempt });
          return {};
        },
      };
    },
  };
  return { path, step };
}
