using System.Globalization;
using System.Text.Json.Nodes;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Stripe;

/// <summary>Stripe's API, whose forms stand for nested JSON.</summary>
internal static class StripeActions
{
    private static readonly string[] WholeNumbers = ["quantity", "limit", "trial_period_days", "days_until_due", "interval_count", "balance"];

    public static Service Api { get; } = new(new ActionTable("stripe", Rows)) { TakesForms = true, ValueOf = ValueOf };

    /// <summary>By its name and not its looks, so that a description of "42" stays text.</summary>
    private static JsonNode ValueOf(string[] name, string text) => name switch
    {
        [.., "metadata", _] or [.., "description" or "name"] => text,
        [.., var last] when last.Contains("percent", StringComparison.Ordinal) || last.EndsWith("amount_decimal", StringComparison.Ordinal) =>
            decimal.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var fraction) ? fraction : text,
        [.., var last] when last.Contains("amount", StringComparison.Ordinal) || WholeNumbers.Contains(last) => Service.Number(text),
        _ => Service.Flag(text),
    };

    private const string Rows = """
        GET     /v1/balance                                   balance.get
        GET     /v1/balance_transactions                      balance_transaction.list
        GET     /v1/balance_transactions/{id}                 balance_transaction.get
        GET     /v1/events                                    event.list
        GET     /v1/events/{id}                               event.get

        GET     /v1/charges                                   charge.list
        POST    /v1/charges                                   charge.create
        GET     /v1/charges/search                            charge.search
        GET     /v1/charges/{id}                              charge.get
        POST    /v1/charges/{id}                              charge.update
        POST    /v1/charges/{id}/capture                      charge.capture
        GET     /v1/refunds                                   refund.list
        POST    /v1/refunds                                   refund.create
        POST    /v1/charges/{charge}/refund                   refund.create
        POST    /v1/charges/{charge}/refunds                  refund.create
        POST    /v1/terminal/readers/{reader}/refund_payment  refund.create
        GET     /v1/refunds/{id}                              refund.get
        POST    /v1/refunds/{id}                              refund.update
        POST    /v1/refunds/{id}/cancel                       refund.cancel
        GET     /v1/disputes                                  dispute.list
        GET     /v1/disputes/{id}                             dispute.get
        POST    /v1/disputes/{id}                             dispute.update
        POST    /v1/disputes/{id}/close                       dispute.close

        GET     /v1/payment_intents                           payment_intent.list
        POST    /v1/payment_intents                           payment_intent.create
        GET     /v1/payment_intents/search                    payment_intent.search
        GET     /v1/payment_intents/{id}                      payment_intent.get
        POST    /v1/payment_intents/{id}                      payment_intent.update
        POST    /v1/payment_intents/{id}/confirm              payment_intent.confirm
        POST    /v1/payment_intents/{id}/capture              payment_intent.capture
        POST    /v1/payment_intents/{id}/cancel               payment_intent.cancel
        POST    /v1/setup_intents                             setup_intent.create
        POST    /v1/setup_intents/{id}/confirm                setup_intent.confirm
        GET     /v1/payment_methods                           payment_method.list
        POST    /v1/payment_methods                           payment_method.create
        GET     /v1/payment_methods/{id}                      payment_method.get
        POST    /v1/payment_methods/{id}/attach               payment_method.attach
        POST    /v1/payment_methods/{id}/detach               payment_method.detach
        POST    /v1/payment_links                             payment_link.create
        POST    /v1/checkout/sessions                         checkout_session.create
        GET     /v1/checkout/sessions/{id}                    checkout_session.get
        POST    /v1/checkout/sessions/{id}/expire             checkout_session.expire

        GET     /v1/customers                                 customer.list
        POST    /v1/customers                                 customer.create
        GET     /v1/customers/search                          customer.search
        GET     /v1/customers/{id}                            customer.get
        POST    /v1/customers/{id}                            customer.update
        DELETE  /v1/customers/{id}                            customer.delete
        POST    /v1/customers/{customer}/balance_transactions customer.adjust_balance
        GET     /v1/subscriptions                             subscription.list
        POST    /v1/subscriptions                             subscription.create
        POST    /v1/customers/{customer}/subscriptions        subscription.create
        GET     /v1/subscriptions/search                      subscription.search
        GET     /v1/subscriptions/{id}                        subscription.get
        POST    /v1/subscriptions/{id}                        subscription.update
        POST    /v1/customers/{customer}/subscriptions/{id}   subscription.update
        POST    /v1/subscriptions/{id}/pause                  subscription.update
        POST    /v1/subscriptions/{id}/resume                 subscription.update
        POST    /v1/subscription_items                        subscription.update
        POST,DELETE /v1/subscription_items/{item}             subscription.update
        DELETE  /v1/subscriptions/{id}                        subscription.cancel
        DELETE  /v1/customers/{customer}/subscriptions/{id}   subscription.cancel
        POST    /v1/subscription_schedules/{schedule}/cancel  subscription.cancel

        GET     /v1/invoices                                  invoice.list
        POST    /v1/invoices                                  invoice.create
        GET     /v1/invoices/search                           invoice.search
        POST    /v1/invoices/create_preview                   invoice.preview
        GET     /v1/invoices/{id}                             invoice.get
        POST    /v1/invoices/{id}                             invoice.update
        DELETE  /v1/invoices/{id}                             invoice.delete
        POST    /v1/invoices/{id}/finalize                    invoice.finalize
        POST    /v1/invoices/{id}/pay                         invoice.pay
        POST    /v1/invoices/{id}/send                        invoice.send
        POST    /v1/invoices/{id}/void                        invoice.void
        POST    /v1/invoiceitems                              invoice_item.create
        POST    /v1/credit_notes                              credit_note.create
        GET     /v1/products                                  product.list
        POST    /v1/products                                  product.create
        GET     /v1/products/search                           product.search
        GET     /v1/products/{id}                             product.get
        POST    /v1/products/{id}                             product.update
        DELETE  /v1/products/{id}                             product.delete
        GET     /v1/prices                                    price.list
        POST    /v1/prices                                    price.create
        GET     /v1/prices/search                             price.search
        GET     /v1/prices/{id}                               price.get
        POST    /v1/prices/{id}                               price.update
        GET     /v1/coupons                                   coupon.list
        POST    /v1/coupons                                   coupon.create
        DELETE  /v1/coupons/{id}                              coupon.delete
        POST    /v1/promotion_codes                           promotion_code.create

        GET     /v1/payouts                                   payout.list
        POST    /v1/payouts                                   payout.create
        GET     /v1/payouts/{id}                              payout.get
        POST    /v1/payouts/{id}/cancel                       payout.cancel
        POST    /v1/payouts/{id}/reverse                      payout.reverse
        GET     /v1/transfers                                 transfer.list
        POST    /v1/transfers                                 transfer.create
        GET     /v1/transfers/{id}                            transfer.get
        POST    /v1/transfers/{id}/reversals                  transfer.reverse
        POST    /v1/topups                                    topup.create
        GET     /v1/account                                   account.get
        GET     /v1/accounts                                  account.list
        POST    /v1/accounts                                  account.create
        GET     /v1/accounts/{id}                             account.get
        POST    /v1/accounts/{id}                             account.update
        DELETE  /v1/accounts/{id}                             account.delete
        POST    /v2/core/accounts                             account.create
        POST    /v2/core/accounts/{id}                        account.update
        POST    /v2/core/accounts/{id}/close                  account.delete
        POST    /v1/accounts/{account}/external_accounts      external_account.create
        POST    /v1/webhook_endpoints                         webhook_endpoint.create
        POST    /v1/webhook_endpoints/{id}                    webhook_endpoint.update
        DELETE  /v1/webhook_endpoints/{id}                    webhook_endpoint.delete
        POST    /v2/core/event_destinations                   webhook_endpoint.create
        POST    /v2/core/event_destinations/{id}              webhook_endpoint.update
        DELETE  /v2/core/event_destinations/{id}              webhook_endpoint.delete
        POST    /v1/files                                     file.create
        POST        /v1/application_fees/{fee}/refunds                       refund.create
        POST        /v1/treasury/outbound_payments                           payout.create
        POST        /v1/treasury/outbound_transfers                          payout.create
        POST        /v2/money_management/outbound_payments                   payout.create
        POST        /v2/money_management/outbound_transfers                  payout.create
        POST        /v2/money_management/payout_intents                      payout.create
        POST        /v2/money_management/payout_intents/{id}/confirm         payout.create
        POST        /v1/treasury/outbound_payments/{id}/cancel               payout.cancel
        POST        /v1/treasury/outbound_transfers/{id}/cancel              payout.cancel
        POST        /v2/money_management/outbound_payments/{id}/cancel       payout.cancel
        POST        /v2/money_management/outbound_transfers/{id}/cancel      payout.cancel
        POST        /v2/money_management/payout_intents/{id}/cancel          payout.cancel
        POST        /v1/treasury/inbound_transfers                           topup.create
        POST        /v2/money_management/inbound_transfers                   topup.create
        POST        /v1/accounts/{account}/bank_accounts                     external_account.create
        POST        /v2/core/vault/{_}                                       external_account.create
        POST        /v2/money_management/outbound_setup_intents              external_account.create
        POST        /v1/accounts/{id}/reject                                 account.update
        POST        /v2/core/accounts/{id}/reject                            account.update
        POST        /v1/subscription_schedules                               subscription.create
        POST        /v1/subscription_schedules/{schedule}                    subscription.update
        POST        /v1/subscriptions/{id}/migrate                           subscription.update
        DELETE      /v1/subscriptions/{id}/discount                          subscription.update
        POST        /v1/invoices/{id}/add_lines                              invoice.update
        POST        /v1/invoices/{id}/remove_lines                           invoice.update
        POST        /v1/invoices/{id}/update_lines                           invoice.update
        POST        /v1/invoices/{id}/lines/{line}                           invoice.update
        POST        /v1/payment_intents/{id}/increment_authorization         payment_intent.update
        POST        /v2/core/event_destinations/{id}/disable                 webhook_endpoint.update
        POST        /v2/core/event_destinations/{id}/enable                  webhook_endpoint.update
        POST        /v1/terminal/readers/{reader}/process_payment_intent     payment_intent.confirm
        POST        /v1/terminal/readers/{reader}/confirm_payment_intent     payment_intent.confirm
        POST        /v1/quotes/{quote}/accept                                subscription.create
        POST        /v1/accounts/{id}/unreject                               account.update
        POST        /v2/core/accounts/{id}/unreject                          account.update
        """;
}
