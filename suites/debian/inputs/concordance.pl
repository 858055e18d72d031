# Indexes a text: word counts, phrases, anagrams, stems, spelling neighbours, and a refilled copy.
# Perl seeds its hashes at random, so whatever is printed is sorted first.
use strict;
use warnings;

my (%count, %paragraphs_of, %follows, %sentence_lengths);
my ($paragraphs, $quotes, $numbers, $checksum) = (0, 0, 0, 0);

sub refill {
    my ($text, $width) = @_;
    my @lines = ('');
    for my $word (split ' ', $text) {
        if (length($lines[-1]) + length($word) >= $width) { push @lines, $word }
        else { $lines[-1] .= $lines[-1] eq '' ? $word : " $word" }
    }
    return map { sprintf '%4d  %-*s|', $paragraphs, $width, $_ } @lines;
}

sub stem {
    my ($word) = @_;
    $word =~ s/(?<=\w{3})(?:ment|ion|ing|ed|er|ly|al|s)$//;
    $word =~ s/([^aeiou])\1$/$1/;
    $word =~ s/e$//;
    return $word;
}

sub most {
    my ($title, $wanted, $score) = @_;
    my @keys = sort { $score->{$b} <=> $score->{$a} or $a cmp $b } keys %$score;
    printf "%s (%d):\n", $title, scalar @keys;
    printf "  %-32s %6d\n", $_, $score->{$_} for splice @keys, 0, $wanted;
}

local $/ = '';
while (my $text = <>) {
    $paragraphs++;
    $text =~ tr/\n/ /;
    $quotes++ while $text =~ /"[^"]+"/g;
    $numbers += $1 while $text =~ /\b(\d+)\b/g;
    for my $sentence (split /(?<=[.?])"?\s+/, $text) {
        my @words = map { lc } $sentence =~ /([A-Za-z]+)/g;
        $sentence_lengths{ 5 * int(@words / 5) }++;
        my $previous = '^';
        for my $word (@words) {
            $count{$word}++;
            $follows{$previous}{$word}++;
            my $seen = $paragraphs_of{$word} ||= [];
            push @$seen, $paragraphs unless @$seen && $seen->[-1] == $paragraphs;
            $previous = $word;
        }
    }
    (my $marked = $text) =~ s/\b([A-Z])(\w+)/<b>\l$1\U$2\E<\/b>/g;
    $checksum = ($checksum * 31 + unpack '%32C*', $_) % 1_000_003 for refill($marked, 60);
}

my (%phrases, %anagrams, %stems, %neighbours);
for my $word (sort keys %count) {
    my $next = $follows{$word} || {};
    $phrases{"$word $_"} = $next->{$_} for grep { $next->{$_} > 1 } keys %$next;
    $anagrams{ join '', sort split //, $word }++;
    $stems{ stem($word) } += $count{$word};
    for my $at (0 .. length($word) - 1) {
        $neighbours{$word}++ if exists $count{ substr($word, 0, $at) . substr($word, $at + 1) };
    }
}

print "$paragraphs paragraphs, $quotes quotations, numbers add to $numbers, checksum $checksum\n";
most('Words', 25, \%count);
most('Phrases', 25, \%phrases);
most('Stems', 15, \%stems);
most('Anagram classes', 15, \%anagrams);
most('Words with a letter to spare', 15, \%neighbours);
most('Words by paragraphs', 15, { map { $_ => scalar @{ $paragraphs_of{$_} } } keys %paragraphs_of });
most('Sentences by length', 8, \%sentence_lengths);
