//! One state: reads its `#[step]` or `#[state]`, and leaves statig's `#[state]` in its place.

use heck::{ToKebabCase, ToShoutySnakeCase};
use proc_macro2::Span;
use quote::{ToTokens, format_ident, quote};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{
    Attribute, Error, Expr, FnArg, Ident, ImplItemConst, ImplItemFn, Lit, LitStr, Meta, Pat,
    PatType, Result, Token, Type, parse_quote,
};

/// The keys that statig's `#[state]` takes. It ignores any other.
const STATIG_KEYS: [&str; 4] = ["superstate", "entry_action", "exit_action", "local_storage"];

#[derive(Default)]
pub struct State {
    /// The step that it declares.
    pub step: Option<ImplItemConst>,
    /// The variant of `Progress`, unless that is `Busy`.
    pub progress: Option<Ident>,
}

#[derive(Default)]
struct Arguments {
    /// A new step's number, or another state's step.
    step: Option<Expr>,
    name: Option<LitStr>,
    budget: Option<Expr>,
    progress: Option<Ident>,
    for_statig: Vec<Meta>,
}

impl State {
    pub fn read(handler: &mut ImplItemFn) -> Result<Self> {
        let is_ours = |attribute: &&mut Attribute| {
            attribute.path().is_ident("step") || attribute.path().is_ident("state")
        };
        let Some(attribute) = handler.attrs.iter_mut().find(is_ours) else {
            return Ok(Self::default());
        };
        let Arguments { step, name, budget, progress, for_statig } = Arguments::of(attribute)?;
        *attribute = parse_quote!(#[state(#(#for_statig),*)]);

        let declared = match step {
            Some(Expr::Lit(number)) => {
                let own_name = || handler.sig.ident.to_string().to_kebab_case();
                let name = name.map_or_else(own_name, |name| name.value());
                let constant = declare(&number, &name, budget, handler);
                let ident = &constant.ident;
                bind_step(&parse_quote!(Self::#ident), handler)?;
                Some(constant)
            }
            _ if name.is_some() || budget.is_some() => {
                let cause = "a step's name and budget belong to the state that declares its number";
                return Err(Error::new_spanned(&handler.sig.ident, cause));
            }
            Some(shared) => {
                bind_step(&shared, handler)?;
                None
            }
            None => match take_parameter("step", handler) {
                Some(step) => {
                    return Err(Error::new_spanned(step, "only a #[step(NUMBER)] has a step"));
                }
                None => None,
            },
        };
        Ok(Self { step: declared, progress })
    }
}

impl Arguments {
    fn of(attribute: &Attribute) -> Result<Self> {
        let (mut arguments, is_step) = (Self::default(), attribute.path().is_ident("step"));
        if !is_step && matches!(attribute.meta, Meta::Path(_)) {
            return Ok(arguments);
        }
        attribute.parse_args_with(|input: ParseStream<'_>| {
            if is_step {
                let step = input.parse()?;
                if !matches!(step, Expr::Lit(_) | Expr::Path(_)) {
                    let cause = "a step begins with its number, or names another state's step";
                    return Err(Error::new_spanned(step, cause));
                }
                arguments.step = Some(step);
                input.parse::<Option<Token![,]>>()?;
            }
            let keys = Punctuated::<Meta, Token![,]>::parse_terminated(input)?;
            keys.into_iter().try_for_each(|key| arguments.add(key))
        })?;
        Ok(arguments)
    }

    fn add(&mut self, argument: Meta) -> Result<()> {
        let key = argument.path().to_token_stream().to_string();
        let value = || argument.require_name_value().map(|pair| pair.value.clone());
        match key.as_str() {
            "budget" => self.budget = Some(value()?),
            "name" => self.name = Some(syn::parse2(value()?.into_token_stream())?),
            "idle" => self.progress = Some(format_ident!("Idle")),
            "done" => self.progress = Some(format_ident!("Done")),
            key if STATIG_KEYS.contains(&key) => self.for_statig.push(argument),
            _ => {
                let statig = STATIG_KEYS.join("`, `");
                let cause = format!("expected `budget`, `name`, `idle`, `done`, `{statig}`");
                return Err(Error::new_spanned(argument.path(), cause));
            }
        }
        Ok(())
    }
}

fn declare(
    number: &impl ToTokens,
    name: &str,
    budget: Option<Expr>,
    handler: &ImplItemFn,
) -> ImplItemConst {
    let ident = Ident::new(&name.to_shouty_snake_case(), Span::call_site());
    let doc = first_paragraph(&handler.attrs);
    let budget = budget.map(|budget| quote!(.with_budget(|machine, recipe| #budget)));
    parse_quote! {
        #[doc = #doc]
        #[allow(unused_variables)]
        pub const #ident: Step = Step::new(#number, #name, #doc) #budget;
    }
}

/// Of a doc comment. It is the operator's text; the rest is the programmer's.
fn first_paragraph(attributes: &[Attribute]) -> String {
    let docs = attributes.iter().filter(|attribute| attribute.path().is_ident("doc"));
    let lines = docs.filter_map(|doc| match &doc.meta.require_name_value().ok()?.value {
        Expr::Lit(syn::ExprLit { lit: Lit::Str(line), .. }) => Some(line.value()),
        _ => None,
    });
    lines.take_while(|line| !line.trim().is_empty()).collect()
}

/// Begins the handler by activating `step`, unless it takes that as a `Step` to do so itself.
fn bind_step(step: &Expr, handler: &mut ImplItemFn) -> Result<()> {
    if !handler.sig.inputs.iter().any(|input| is_named("scan", input)) {
        return Err(Error::new_spanned(&handler.sig, "a step needs `scan: &mut Scan`"));
    }
    let is_plain_step = |kind: &Type| *kind == parse_quote!(Step);
    let first = match take_parameter("step", handler) {
        Some(PatType { pat, ty, .. }) if is_plain_step(&ty) => parse_quote!(let #pat: #ty = #step;),
        Some(PatType { pat, ty, .. }) => parse_quote!(let #pat: #ty = scan.activate(#step);),
        None => parse_quote!(scan.activate(#step);),
    };
    handler.block.stmts.insert(0, first);
    Ok(())
}

fn is_named(name: &str, input: &FnArg) -> bool {
    matches!(input, FnArg::Typed(typed) if matches!(&*typed.pat, Pat::Ident(pattern) if pattern.ident == name))
}

/// statig would take it for a field of the state.
fn take_parameter(name: &str, handler: &mut ImplItemFn) -> Option<PatType> {
    let inputs = std::mem::take(&mut handler.sig.inputs).into_iter();
    let (taken, kept): (Vec<_>, Vec<_>) = inputs.partition(|input| is_named(name, input));
    handler.sig.inputs = kept.into_iter().collect();
    match taken.into_iter().next()? {
        FnArg::Typed(typed) => Some(typed),
        FnArg::Receiver(_) => None,
    }
}
