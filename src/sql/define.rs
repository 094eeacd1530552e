//! Reads `CREATE TABLE` and `CREATE INDEX`, from a template or from a SQLite file's schema.

use sqlite3_parser::{Bump, ast};

use super::parse;
use super::tokens::unquote;
use crate::diagnostic::{Fault, Kind, Result};
use crate::storage::{ColumnSchema, Conflict, Generated, Schema, UniqueKey};
use crate::value::{Affinity, Collation};

pub(super) fn conflict(clause: Option<ast::ResolveType>) -> Conflict {
    match clause {
        Some(ast::ResolveType::Ignore) => Conflict::Ignore,
        Some(ast::ResolveType::Replace) => Conflict::Replace,
        _ => Conflict::Abort,
    }
}

/// Parses a statement whose expressions will be kept as text.
pub(super) fn parse_definition<'a>(arena: &'a Bump, sql: &str) -> Result<&'a ast::Stmt<'a>> {
    if parse::is_shallow(sql) { parse::statement(arena, sql) } else { Err(parse::too_deep()) }
}

/// The schema that a `CREATE TABLE` statement describes.
pub(crate) fn table_from_sql(sql: &str) -> Result<Schema> {
    match parse_definition(&Bump::new(), sql)? {
        ast::Stmt::CreateTable {
            tbl_name,
            body: ast::CreateTableBody::ColumnsAndConstraints { columns, constraints, flags },
            ..
        } => table(parse::name(&tbl_name.name), columns, constraints.unwrap_or_default(), *flags),
        _ => Err(Fault::new(Kind::Sql, "its definition is not CREATE TABLE")),
    }
}

/// What writes to a table must honour once it has an index.
pub(crate) enum IndexRule {
    Nothing,
    Unique(UniqueKey),
    /// Uniqueness of an expression, or of only some rows.
    Unsupported,
}

pub(crate) fn index_from_sql(sql: &str, schema: &Schema) -> Result<IndexRule> {
    let arena = Bump::new();
    let ast::Stmt::CreateIndex { unique, idx_name, columns, where_clause, .. } =
        parse::statement(&arena, sql)?
    else {
        return Err(Fault::new(Kind::Sql, "its definition is not CREATE INDEX"));
    };
    Ok(match key_columns(schema, columns)? {
        _ if !unique => IndexRule::Nothing,
        Some(columns) if where_clause.is_none() => IndexRule::Unique(UniqueKey {
            index: Some(parse::name(&idx_name.name)),
            columns,
            conflict: Conflict::Abort,
        }),
        _ => IndexRule::Unsupported,
    })
}

/// `None` if a term is not a plain column.
fn key_columns(
    schema: &Schema,
    terms: &[ast::SortedColumn],
) -> Result<Option<Vec<(usize, Collation)>>> {
    let mut columns = Vec::new();
    for term in terms {
        let (expr, collation) = match &term.expr {
            ast::Expr::Collate(expr, name) => (*expr, Some(Collation::named(&unquote(name)))),
            other => (other, None),
        };
        let (ast::Expr::Id(ast::Id(name)) | ast::Expr::Literal(ast::Literal::String(name))) = expr
        else {
            return Ok(None);
        };
        let name = unquote(name);
        let known = schema.columns.iter().map(|column| column.name.as_str());
        let at = schema.find_column(&name).ok_or_else(|| {
            Fault::new(Kind::UnknownColumn, format!("no column {name}"))
                .suggest(&name, known)
                .near(&name)
        })?;
        columns.push((at, collation.unwrap_or(schema.columns[at].collation)));
    }
    Ok(Some(columns))
}

struct PrimaryKey {
    key: UniqueKey,
    autoincrement: bool,
    /// `INTEGER PRIMARY KEY DESC` on the column itself is, by an old slip of SQLite's, not the
    /// rowid.
    can_be_rowid: bool,
}

pub(super) fn table(
    name: String,
    columns: &[ast::ColumnDefinition],
    constraints: &[ast::NamedTableConstraint],
    flags: ast::TabFlags,
) -> Result<Schema> {
    let mut schema =
        Schema { name, strict: flags.contains(ast::TabFlags::Strict), ..Schema::default() };
    let mut primary_keys = Vec::new();
    for column in columns {
        primary_keys.extend(add_column(&mut schema, column)?);
    }

    for constraint in constraints {
        let key = |terms: &[ast::SortedColumn], clause: &Option<ast::ResolveType>| {
            let columns = key_columns(&schema, terms)?
                .ok_or_else(|| Fault::new(Kind::Sql, "a key can only have columns"))?;
            Ok::<_, Fault>(UniqueKey { index: None, columns, conflict: conflict(*clause) })
        };
        match &constraint.constraint {
            ast::TableConstraint::PrimaryKey { columns, auto_increment, conflict_clause } => {
                primary_keys.push(PrimaryKey {
                    key: key(columns, conflict_clause)?,
                    autoincrement: *auto_increment,
                    can_be_rowid: true,
                });
            }
            ast::TableConstraint::Unique { columns, conflict_clause } => {
                let key = key(columns, conflict_clause)?;
                schema.unique_keys.push(key);
            }
            ast::TableConstraint::Check(check, _) => schema.checks.push(parse::text_of(check)),
            ast::TableConstraint::ForeignKey { clause, .. } => {
                schema.references.push(parse::name(&clause.tbl_name))
            }
        }
    }

    let without_rowid = flags.contains(ast::TabFlags::WithoutRowid);
    match (primary_keys.pop(), primary_keys.is_empty()) {
        (Some(primary), true) => set_primary_key(&mut schema, primary, without_rowid),
        (None, _) if !without_rowid => {}
        _ => {
            return Err(Fault::new(
                Kind::Sql,
                format!("the table {} needs exactly one primary key", schema.name),
            ));
        }
    }
    Ok(schema)
}

fn set_primary_key(schema: &mut Schema, primary: PrimaryKey, without_rowid: bool) {
    // A column is in the records once for each collation that the key names it with.
    let named = &primary.key.columns;
    let is_first = |at: &usize| !named[..*at].contains(&named[*at]);
    let columns: Vec<usize> = (0..named.len()).filter(is_first).map(|at| named[at].0).collect();
    if without_rowid {
        for at in &columns {
            schema.columns[*at].not_null.get_or_insert_default();
        }
        schema.clustered_key = Some(columns);
    } else if let [(only, _)] = primary.key.columns[..]
        && primary.can_be_rowid
        && unquote(&schema.columns[only].declared_type).eq_ignore_ascii_case("integer")
    {
        schema.rowid_alias = Some(only);
        schema.autoincrement = primary.autoincrement;
    }
    schema.unique_keys.insert(0, primary.key);
}

/// Adds a column that `ALTER TABLE` brings.
pub(super) fn add_plain_column(
    schema: &mut Schema,
    definition: &ast::ColumnDefinition,
) -> Result<()> {
    let keys = schema.unique_keys.len();
    let has_key = add_column(schema, definition)?.is_some() || schema.unique_keys.len() > keys;
    if has_key
        || schema.columns.last().is_some_and(|column| {
            column.generated.as_ref().is_some_and(|generated| generated.stored)
        })
    {
        return Err(Fault::new(
            Kind::Sql,
            "an added column cannot be a PRIMARY KEY, UNIQUE or STORED",
        ));
    }
    Ok(())
}

fn add_column(
    schema: &mut Schema,
    definition: &ast::ColumnDefinition,
) -> Result<Option<PrimaryKey>> {
    let name = parse::name(&definition.col_name);
    if schema.columns.iter().any(|column| column.name.eq_ignore_ascii_case(&name)) {
        return Err(Fault::new(Kind::Sql, format!("the column {name} is there twice")).near(&name));
    }
    let declared = definition.col_type.as_ref().map_or_else(String::new, |declared| {
        let name = declared.name.trim_end();
        // The parser counts the keywords of GENERATED ALWAYS AS as part of the type.
        let end = name
            .to_ascii_lowercase()
            .rfind("generated")
            .filter(|_| name.to_ascii_lowercase().ends_with("always"));
        format!(
            "{}{}",
            name[..end.unwrap_or(name.len())].trim_end(),
            if declared.size.is_some() { "(…)" } else { "" }
        )
    });

    let affinity = if schema.strict && declared.eq_ignore_ascii_case("any") {
        Affinity::Blob
    } else {
        Affinity::of_type(&declared)
    };
    let mut column = ColumnSchema::new(name, declared, affinity);
    let (at, mut primary) = (schema.columns.len(), None);
    let constraints = definition.constraints.iter().map(|constraint| &constraint.constraint);
    for constraint in constraints.clone() {
        if let ast::ColumnConstraint::Collate { collation_name } = constraint {
            column.collation = Collation::named(&parse::name(collation_name));
        }
    }

    let collation = column.collation;
    let key = |clause: &Option<ast::ResolveType>| UniqueKey {
        index: None,
        columns: vec![(at, collation)],
        conflict: conflict(*clause),
    };

    for constraint in constraints {
        match constraint {
            ast::ColumnConstraint::PrimaryKey { order, conflict_clause, auto_increment } => {
                let can_be_rowid = *order != Some(ast::SortOrder::Desc);
                primary = Some(PrimaryKey {
                    key: key(conflict_clause),
                    autoincrement: *auto_increment,
                    can_be_rowid,
                });
            }
            ast::ColumnConstraint::NotNull { nullable: false, conflict_clause } => {
                column.not_null = Some(conflict(*conflict_clause))
            }
            ast::ColumnConstraint::Unique(clause) => schema.unique_keys.push(key(clause)),
            ast::ColumnConstraint::Check(check) => schema.checks.push(parse::text_of(check)),
            ast::ColumnConstraint::Default(default) => {
                column.default = Some(parse::text_of(default))
            }
            ast::ColumnConstraint::ForeignKey { clause, .. } => {
                schema.references.push(parse::name(&clause.tbl_name))
            }
            ast::ColumnConstraint::Generated { expr, typ } => {
                let stored = typ.as_ref().is_some_and(|word| word.0.eq_ignore_ascii_case("stored"));
                column.generated = Some(Generated { sql: parse::text_of(expr), stored });
            }
            _ => {}
        }
    }
    schema.columns.push(column);
    Ok(primary)
}
