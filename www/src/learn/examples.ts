import files from "build:examples";
import { newProject, type Project, textFiles } from "../project/model";

export interface Example {
  /** Its folder in www/examples. */
  id: string;
  title: string;
  description: string;
}

const FIRST: Example = {
  id: "invoices",
  title: "Invoices",
  description: "One file for each invoice, with line totals, tax and a due date.",
};

export const EXAMPLES: Example[] = [
  FIRST,
  {
    id: "letters",
    title: "Serial letters",
    description: "Window-envelope letters to a club's members, with a paragraph for those who owe.",
  },
  {
    id: "certificates",
    title: "Certificates",
    description:
      "A framed certificate for each person who passed, with their courses in a sentence.",
  },
  {
    id: "report",
    title: "Sales report",
    description: "Groups with subtotals, a grand total and a pgfplots chart, from an SQL script.",
  },
  { id: "badges", title: "Name badges", description: "Ten to a sheet, coloured by role." },
];

export function exampleProject({ id, title }: Example = FIRST): Project {
  return newProject(title, textFiles(files[id] ?? {}, true));
}
