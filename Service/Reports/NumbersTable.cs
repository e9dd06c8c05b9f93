using Aia.Service.Pipeline;

namespace Aia.Service.Reports;

internal static class NumbersTable
{
    /// <summary>Two states side by side: the headlines, and any other number that differs or is in alarm.</summary>
    public static ReportTable Of(string title, (string Name, View View) before, (string Name, View View) after) => new(
        title,
        ["", before.Name, after.Name, "Change"],
        [
            .. from quantity in after.View.Catalogue.Numbers
               let a = quantity.ValidIn(before.View)
               let b = quantity.ValidIn(after.View)
               let format = $"F{quantity.Precision}"
               where (a ?? b) is not null
               where quantity.IsHeadline || ReportTable.Number(a, format) != ReportTable.Number(b, format)
                   || after.View.Concerns.Any(concern => concern.Topic == quantity.Topic)
               select ImmutableArray.Create(
                   quantity.Heading, ReportTable.Number(a, format), ReportTable.Number(b, format), Signed(b - a, quantity.Precision)),
        ]);

    public static string Signed(double? value, int digits) =>
        ReportTable.Number(value, string.Format(null, "+{0};-{0};{0}", "0." + new string('0', digits)));
}
