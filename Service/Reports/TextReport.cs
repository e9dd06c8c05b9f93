using Spectre.Console;

namespace Aia.Service.Reports;

/// <summary>Prints a report's tables.</summary>
internal static class TextReport
{
    /// <summary>In a file or a pipe nothing wraps, so that each row can be found with grep.</summary>
    private const int RedirectedWidth = 4000;

    public static void Write(Report report, TextWriter output)
    {
        var terminal = output == Console.Out && !Console.IsOutputRedirected && Console.WindowWidth > 0;
        using var text = new StringWriter();
        var console = AnsiConsole.Create(
            new()
            {
                Ansi = AnsiSupport.No,
                ColorSystem = ColorSystemSupport.NoColors,
                Out = new AnsiConsoleOutput(text),
                Enrichment = new() { UseDefaultEnrichers = false },
            });
        (console.Profile.Width, console.Profile.Capabilities.Unicode) = (terminal ? Console.WindowWidth : RedirectedWidth, true);
        text.WriteLine(Printable(report.Title));
        foreach (var table in report.Tables.Where(table => !table.Rows.IsEmpty))
        {
            text.WriteLine();
            text.WriteLine(Printable(table.Title));
            console.Write(ToSpectre(table));
        }

        foreach (var line in text.ToString().AsSpan().Trim().EnumerateLines())
        {
            output.WriteLine(line.TrimEnd());
        }
    }

    /// <summary>Bars in a terminal, and a few lines in a log.</summary>
    public static Progress Progress(TextWriter error)
    {
        var terminal = error == Console.Error && !Console.IsErrorRedirected;
        var console = AnsiConsole.Create(new()
        {
            Out = new AnsiConsoleOutput(error),
            Ansi = terminal ? AnsiSupport.Detect : AnsiSupport.No,
            Interactive = terminal ? InteractionSupport.Yes : InteractionSupport.No,
            Enrichment = new() { UseDefaultEnrichers = false },
        });
        console.Profile.Width = Math.Max(console.Profile.Width, 60);
        return console.Progress().AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn());
    }

    private static Table ToSpectre(ReportTable source)
    {
        var table = new Table { Border = TableBorder.Rounded, ShowHeaders = !source.Headers.IsEmpty };
        if (source.Headers.IsEmpty)
        {
            table.NoBorder();
        }

        for (var column = 0; column < source.Rows[0].Length; column++)
        {
            table.AddColumn(new TableColumn(new Text(source.Headers.IsEmpty ? "" : Printable(source.Headers[column])))
            {
                Alignment = source.IsNumeric(column) ? Justify.Right : Justify.Left,
            });
        }

        foreach (var row in source.Rows)
        {
            table.AddRow(row.Select((cell, column) => new Text((source.Headers.IsEmpty && column == 0 ? "  " : "") + Printable(cell))));
        }

        return table;
    }

    /// <summary>A name from a file must not steer the terminal.</summary>
    private static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter));
}
