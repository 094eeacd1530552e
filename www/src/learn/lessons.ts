// The lessons. A task is solved if the learner's output equals the solution's, on the data shown
// and on other data.

export interface Lesson {
  id: string;
  title: string;
  /** Paragraphs, in which `backticks` mark code. */
  teaching: string[];
  task: string;
  start: string;
  solution: string;
  parameters?: string[];
}

export const LESSON_TEMPLATE = "lesson.tex";

export const LESSON_DATA = {
  "members.csv": `id,name,city,fee,joined
1,Mira Okafor,Leeds,42.5,2021-03-14
2,Jonas Weiß,Bremen,1200,2019-11-02
3,Ana & Luis Prado,Porto,60,2024-06-30
4,Tomoko Hale,Leeds,18.75,2023-01-09
`,
  "loans.csv": `member_id,title
1,Salt & Stone
1,The 5% Garden
1,Night Ferry
3,Maps of Nowhere
4,A Quiet Engine
4,Blue Hours
`,
};

/** The check renders with these too, so that typing the answer out does not pass. */
export const OTHER_DATA: typeof LESSON_DATA = {
  "members.csv":
    "id,name,city,fee,joined\n7,Zed Marsh,Ghent,3100.456,2020-12-25\n8,Ida Lund,Oslo,9,2022-07-01\n9,Bo Rey,Ghent,40.5,2018-02-03\n",
  "loans.csv": "member_id,title\n9,Winter_Notes\n9,Atlas\n7,Echoes\n",
};
export const OTHER_PARAMETERS = ["Ghent"];

const tex = String.raw;

const SETUP = tex`\texdbsetup{rules=spreadsheet}`;

function page(definitions: string, body: string): string {
  return `\\documentclass{article}\n\\usepackage[T1]{fontenc}\n\\usepackage{lmodern}\n\n${SETUP}\n${definitions}\n\n\\begin{document}\n${body}\n\\end{document}\n`;
}

const MEMBERS = tex`\texdbdef{##members}{select * from members}{}`;
const LOANS = tex`${MEMBERS}
\texdbdef{##loans}{select title from loans where member_id = ##id}{}`;
const NAMES = tex`\texdbfor{##members}{##name\par}`;
const list = (items: string): string => `\\begin{itemize}\n${items}\n\\end{itemize}`;
const table = (fee: string): string =>
  `\\begin{tabular}{lr}\n\\texdbfor{##members}{##name & ${fee} \\\\}\n\\end{tabular}`;
const sections = (body: string): string => `\\texdbfor{##members}{\\section*{##name}\n${body}\n}`;
const LETTER =
  "\\documentclass{article}\n\\begin{document}\nDear ##name, welcome back.\n\\end{document}";

export const LESSONS: Lesson[] = [
  {
    id: "loop",
    title: "A first loop",
    teaching: [
      "Each CSV file, and each sheet of a workbook, is a table; look at `members` under Data. `\\texdbdef` gives a query a name, and `\\texdbfor` repeats its body for each row.",
      "In the body, each column is a variable: `##name`, `##city`. Characters such as `&` are escaped for you.",
    ],
    task: "Make each item read like `Mira Okafor, Leeds`.",
    start: page(MEMBERS, list(tex`\texdbfor{##members}{\item ##name}`)),
    solution: page(MEMBERS, list(tex`\texdbfor{##members}{\item ##name, ##city}`)),
  },
  {
    id: "choose",
    title: "Choosing and sorting",
    teaching: [
      "The query is SQL. `where city = 'Leeds'` keeps some rows, and `order by name` sorts them; `desc` after it reverses the order. You can try any query in the console under Data.",
      "`\\texdbsetup{rules=spreadsheet}` makes SQL sort and calculate as a spreadsheet does: `Åsa` comes before `Bo`, and `7 / 2` is 3.5.",
    ],
    task: "List only the members whose `fee` is above 40, the highest fee first.",
    start: page(MEMBERS, NAMES),
    solution: page(
      tex`\texdbdef{##members}{select * from members where fee > 40 order by fee desc}{}`,
      NAMES,
    ),
  },
  {
    id: "numbers",
    title: "Tables and numbers",
    teaching: [
      "A body that ends in `\\\\` makes a row of a table. A value prints as it is in the file. For money, `\\texdbnumber[decimals=2]{##x}` rounds it and groups the thousands; add `locale=de` for German marks.",
    ],
    task: "Print each fee with two decimals, like `1,200.00`.",
    start: page(MEMBERS, table("##fee")),
    solution: page(MEMBERS, table(tex`\texdbnumber[decimals=2]{##fee}`)),
  },
  {
    id: "nesting",
    title: "A loop in a loop",
    teaching: [
      "A query can use a variable of the loop around it, and then runs again for each outer row. The value is bound, never pasted, so it needs no quotes. The Trace tab shows each run.",
    ],
    task: "Everyone seems to have every book. Change `##loans` so that it has only the rows whose `member_id` is the member's `##id`.",
    start: page(
      LOANS.replace(" where member_id = ##id", ""),
      sections(tex`  \texdbfor{##loans}{##title\par}`),
    ),
    solution: page(LOANS, sections(tex`  \texdbfor{##loans}{##title\par}`)),
  },
  {
    id: "conditions",
    title: "Conditions",
    teaching: [
      "`\\texdbif{query}{body}` writes its body once, if the query has a row. `\\texdbelse{…}` right after it is for when there is none. That matters for lists: LaTeX refuses an empty one.",
    ],
    task: "Write the list only for members with loans. For the others, write `No loans.`",
    start: page(LOANS, sections(list(tex`\texdbfor{##loans}{\item ##title}`))),
    solution: page(
      LOANS,
      sections(
        `\\texdbif{##loans}{${list(tex`\texdbfor{##loans}{\item ##title}`)}}\n\\texdbelse{No loans.}`,
      ),
    ),
  },
  {
    id: "sentences",
    title: "Lists in a sentence",
    teaching: [
      "`\\texdbfor` ends a line after each row, which LaTeX sets as a space. `\\texdbfor*` does not. `[sep={; }]` after it puts text between the rows, and `last={ or }` between the last two.",
    ],
    task: "Make it a sentence of the form `Thanks to A, B and C.`",
    start: page(MEMBERS, tex`Thanks to \texdbfor{##members}{##name}.`),
    solution: page(MEMBERS, tex`Thanks to \texdbfor*[sep={, }, last={ and }]{##members}{##name}.`),
  },
  {
    id: "regexes",
    title: "Regexes",
    teaching: [
      "The last braces of `\\texdbdef` can name the variables yourself, in the order of the columns. After a name come pairs of pattern and replacement: `##city/Leeds/home`.",
      "`(\\d+)` catches a run of digits, and `$1`, `$2`, … bring the catches back in the replacement.",
    ],
    task: "Give `##day` a pair that turns `2021-03-14` into `14.03.2021`.",
    start: page(
      tex`\texdbdef{##members}{select name, joined from members}{##who, ##day}`,
      tex`\texdbfor{##members}{##who: ##day\par}`,
    ),
    solution: page(
      tex`\texdbdef{##members}{select name, joined from members}{##who, ##day/(\d+)-(\d+)-(\d+)/$3.$2.$1}`,
      tex`\texdbfor{##members}{##who: ##day\par}`,
    ),
  },
  {
    id: "parameters",
    title: "Parameters",
    teaching: [
      "`##1` to `##9` come from the fields under Options, or from the command line. They work in the text and in SQL, so one template serves many cases.",
    ],
    task: "Use `##1` for the city, in the heading and in the query. Then try `Porto` in its field.",
    parameters: ["Leeds"],
    start: page(
      tex`\texdbdef{##members}{select * from members where city = 'Leeds'}{}`,
      `\\section*{Members in Leeds}\n${NAMES}`,
    ),
    solution: page(
      tex`\texdbdef{##members}{select * from members where city = ##1}{}`,
      `\\section*{Members in ##1}\n${NAMES}`,
    ),
  },
  {
    id: "files",
    title: "A file per row",
    teaching: [
      "`\\texdbforfile{query}{file name}{body}` is a loop that writes each row into a file of its own. The body is then a whole document, and the name needs a variable, so that no two are alike.",
    ],
    task: "Write each member's letter into a file named like `letter-1.tex`, by the member's `##id`.",
    start: `${SETUP}\n${MEMBERS}\n\\texdbfor{##members}{${LETTER}}\n`,
    solution: `${SETUP}\n${MEMBERS}\n\\texdbforfile{##members}{letter-##id.tex}{${LETTER}}\n`,
  },
];
