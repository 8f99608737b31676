//! The attribute `takt_core::sequence`, which is documented there.

mod state;

use heck::ToUpperCamelCase;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{ImplItem, ItemImpl, parse_quote};

use state::State;

/// Makes a statig state machine of an `impl` block, and declares its steps.
#[proc_macro_attribute]
pub fn sequence(
    arguments: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    expand(arguments.into(), item.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

fn expand(statig_arguments: TokenStream, item: TokenStream) -> syn::Result<TokenStream> {
    let mut block: ItemImpl = syn::parse2(item)?;
    let (mut constants, mut progress_arms) = (Vec::new(), Vec::new());
    for item in std::mem::take(&mut block.items) {
        match item {
            ImplItem::Const(constant) if constant.ty == parse_quote!(Step) => {
                constants.push(constant);
            }
            ImplItem::Fn(mut handler) => {
                let State { step, progress } = State::read(&mut handler)?;
                constants.extend(step);
                let variant =
                    format_ident!("{}", handler.sig.ident.to_string().to_upper_camel_case());
                progress_arms.extend(progress.map(
                    |progress| quote!(Self::#variant { .. } => ::takt_core::Progress::#progress,),
                ));
                block.items.push(handler.into());
            }
            other => block.items.push(other),
        }
    }
    let (sequence, names) = (&block.self_ty, constants.iter().map(|constant| &constant.ident));
    let steps = (!constants.is_empty()).then(|| {
        quote! {
            impl #sequence {
                /// Its steps, in the order of the source.
                pub const STEPS: &[Step] = &[#(Self::#names),*];
                #(#constants)*
            }
        }
    });
    Ok(quote! {
        #[::statig::state_machine(
            context_identifier = "scan",
            state(derive(::serde::Serialize, ::serde::Deserialize)),
            #statig_arguments
        )]
        #block

        #steps

        impl ::takt_core::SequenceState for State {
            fn progress(&self) -> ::takt_core::Progress {
                #[allow(unreachable_patterns)]
                match self {
                    #(#progress_arms)*
                    _ => ::takt_core::Progress::Busy,
                }
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistake_is_refused_with_its_cure() {
        for (handler, cure) in [
            (
                quote!(
                    #[step(budget = TIME)]
                    fn lift(scan: &mut Scan) {}
                ),
                "its number",
            ),
            (
                quote!(
                    #[step(1)]
                    fn lift() {}
                ),
                "`scan: &mut Scan`",
            ),
            (
                quote!(
                    #[step(1, budgte = TIME)]
                    fn lift(scan: &mut Scan) {}
                ),
                "`budget`",
            ),
            (
                quote!(
                    #[step(Self::LIFT, budget = TIME)]
                    fn hold(scan: &mut Scan) {}
                ),
                "declares",
            ),
            (
                quote!(
                    #[state]
                    fn lift(step: Step) {}
                ),
                "#[step(NUMBER)]",
            ),
        ] {
            let refusal = expand(quote!(), quote!(impl Station { #handler })).expect_err(cure);
            assert!(refusal.to_string().contains(cure), "{refusal}");
        }
    }
}
