//! `\texdbconnectionnet`, `\texdbconnection`, and the connection of a template that has neither.

use super::sources::Source;
use super::{Outcome, Renderer};
use crate::connection::Connection;
use crate::diagnostic::{Place, Remark, Result};
use crate::provider::{Answer, ConnectionString, Connector, Provider, Request, Server};
use crate::template::Span;

impl Renderer<'_> {
    /// The connection in force. Without a connection command, that is one to all loaded files.
    pub(super) fn database(
        &mut self,
        source: &Source,
        span: &Span,
    ) -> Outcome<&mut Box<dyn Connection>> {
        let database = match self.database.take() {
            Some(database) => database,
            None => self.open(source, span, None, "")?,
        };
        Ok(self.database.insert(database))
    }

    pub(super) fn connect(
        &mut self,
        source: &Source,
        provider: Option<&Span>,
        span: &Span,
    ) -> Outcome {
        let provider = provider.map_or(Ok(Provider::Server(Server::Listed)), |name| {
            Provider::named(source.template.slice(name))
                .map_err(|fault| self.error(source, name, &fault))
        })?;
        self.database =
            Some(self.open(source, span, Some(provider), source.with_passwords(span))?);
        Ok(())
    }

    fn open(
        &mut self,
        source: &Source,
        span: &Span,
        provider: Option<Provider>,
        settings: &str,
    ) -> Outcome<Box<dyn Connection>> {
        let substitute = |value: &str| self.variables.substitute(value);
        let request = Request {
            provider,
            settings,
            substitute: &substitute,
            template: &source.template.name,
        };
        let answer = match self.servers {
            Some(servers) => servers.connect(&request),
            None => Ok(Answer::Files(provider.unwrap_or(Provider::AllFiles))),
        };
        let opened = answer.and_then(|answer| match answer {
            Answer::Connected(database, remarks) => Ok((database, remarks)),
            Answer::Files(provider) => self.open_files(provider, &request),
        });

        let (mut database, remarks) = opened.map_err(|fault| {
            // A password has as many characters as its stars, but maybe more bytes.
            let before =
                if let Place::Offset(offset) = fault.place { settings.get(..offset) } else { None };
            let skipped = source
                .template
                .slice(span)
                .chars()
                .take(before.unwrap_or_default().chars().count());
            self.error(
                source,
                &(span.start + skipped.map(char::len_utf8).sum::<usize>()..span.end),
                &fault,
            )
        })?;
        for (severity, fault) in remarks {
            self.remark(severity, source, span, &fault);
        }
        database.set_up(self.setup);
        self.connection += 1;
        Ok(database)
    }

    fn open_files(
        &self,
        provider: Provider,
        request: &Request,
    ) -> Result<(Box<dyn Connection>, Vec<Remark>)> {
        let server = if let Provider::Server(server) = provider { Some(server) } else { None };
        let mut settings =
            ConnectionString::parse(if server.is_some() { "" } else { request.settings })?;
        // Variables go into the values after parsing, so that they cannot add a key.
        for (_, value) in &mut settings.0 {
            *value = (request.substitute)(value)?;
        }

        let Self { files, cache, options, .. } = *self;
        let mut connector =
            Connector { files, cache, options, template: request.template, remarks: Vec::new() };
        let mut database = connector.open(provider, &settings)?;
        database.dialect = server.map(|server| server.dialect(request.settings));
        Ok((Box::new(database), connector.remarks))
    }
}
