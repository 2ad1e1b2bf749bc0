// Declares the public types of the options from their JSON Schema, so that an editor shows each key's help text.

function typeOf({ anyOf, enum: choices, type, items, properties, additionalProperties }, indent) {
  if (anyOf) return anyOf.map((schema) => typeOf(schema, indent)).join(' | ');
  if (choices) return choices.map((choice) => JSON.stringify(choice)).join(' | ');
  if (type === 'array') return `readonly (${typeOf(items, indent)})[]`;
  if (type !== 'object') return [type].flat().join(' | ').replace('integer', 'number');
  if (!properties) return `Readonly<Record<string, ${typeOf(additionalProperties, indent)}>>`;
  const inner = `${indent}  `;
  const keys = Object.entries(properties).map(
    ([key, schema]) => `${inner}/** ${schema.description} */\n${inner}${key}?: ${typeOf(schema, inner)};\n`,
  );
  return `{\n${keys.join('')}${indent}}`;
}

/** `schemas` leads from a type's name to its schema. */
export function declareTypes(schemas) {
  return Object.entries(schemas)
    .map(([name, schema]) => `export type ${name} = ${typeOf(schema, '')};\n`)
    .join('');
}
