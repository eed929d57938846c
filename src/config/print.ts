import type { ConfigNode } from "./tree.ts";

/** The text that a device's config tree reads, one child to a line. */
export function printConfig(node: ConfigNode): string {
  return `${printNode(node, "")}\n`;
}

function printNode(node: ConfigNode, indent: string): string {
  switch (node.type) {
    case "string":
      return quote(node.value);
    case "int":
      return `[${node.value}]`;
    case "float":
      return `(${node.written ?? node.value})`;
    case "bool":
      return node.value ? "!t" : "!f";
    case "empty":
      return "~";
    case "stem": {
      const inner = `${indent}  `;
      const lines = Array.from(node.children, ([name, child]) => {
        return `${inner}${quote(name)} ${printNode(child, inner)}\n`;
      });
      return lines.length > 0 ? `{\n${lines.join("")}${indent}}` : "{ }";
    }
  }
}

function quote(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}
